import {$, make, number, spelt, write} from './format.js';

const clock = seconds => `${Math.floor(seconds / 60)}:${(Math.floor(10 * seconds % 600) / 10).toFixed(1).padStart(4, '0')}`;
const describe = event => `${clock(event.at_s)}  ${spelt(event.set)}${event.ramp_s ? `, over ${number(event.ramp_s, event.ramp_s % 1 ? 2 : 0)} s` : ''}`;

// A Timeline shows the time, and the scenario's events.
export class Timeline {
  seconds = 0;

  lay({events, period_s}) {
    const text = JSON.stringify(events);
    if (text === this.text) return;
    Object.assign(this, {text, events, lengthS: events.reduce((s, e) => Math.max(s, 1.1 * (e.at_s + e.ramp_s)), period_s)});
    $('#events').replaceChildren(...events.map(event => {
      const mark = make('li', {title: describe(event), ariaLabel: describe(event)});
      Object.assign(mark.style, {left: `${100 * event.at_s / this.lengthS}%`, width: `${100 * event.ramp_s / this.lengthS}%`});
      return mark;
    }));
    this.show(this.seconds);
  }

  show(seconds) {
    this.seconds = seconds;
    write($('#clock'), clock(seconds));
    if (!this.events) return;
    // The voices repeat, but events happen once.
    const share = this.events.length > 0 ? Math.min(seconds / this.lengthS, 1) : seconds / this.lengthS % 1;
    $('#played').style.transform = `scaleX(${share})`;
    const last = this.events.findLast(e => e.at_s <= seconds), next = this.events.find(e => e.at_s > seconds);
    write($('#last-event'), last ? describe(last) : '');
    write($('#next-event'), next ? `Next: ${describe(next)}` : last ? '' : `No events. The voices repeat every ${number(this.lengthS)} s.`);
  }
}
