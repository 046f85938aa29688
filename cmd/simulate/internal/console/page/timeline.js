import {$, fillBar, make, write} from './dom.js';
import {clock, number} from './format.js';

// roomFactor makes the line a little longer than its last event.
const roomFactor = 1.1;

const describe = event => `${clock(event.at_s)}  ${event.text}`;

// A Timeline shows the time that is being heard, and the scenario's events before and after it.
export class Timeline {
  #events = [];
  #lengthS = 1;

  // lay marks the events, in place of any others.
  lay({events, period_s: periodS}) {
    const lengthS = Math.max(periodS, ...events.map(event => roomFactor * (event.at_s + event.ramp_s)));
    if (lengthS !== this.#lengthS || JSON.stringify(events) !== JSON.stringify(this.#events)) {
      this.#events = events;
      this.#lengthS = lengthS;
      $('#events').replaceChildren(...events.map(event => this.#newMark(event)));
    }
  }

  // showTime moves the clock, and names the last event and the next.
  showTime(seconds) {
    const hasEvents = this.#events.length > 0;
    const laps = seconds / this.#lengthS;
    write($('#clock'), clock(seconds));
    fillBar($('#played'), hasEvents ? laps : laps % 1); // The voices repeat, but events happen once.

    const last = this.#events.findLast(event => event.at_s < seconds);
    const next = this.#events.find(event => event.at_s >= seconds);
    const nothingNext = hasEvents ? '' : `No events. The voices repeat every ${number(this.#lengthS)} s.`;
    write($('#last-event'), last ? describe(last) : '');
    write($('#next-event'), next ? `Next: ${describe(next)}` : nothingNext);
  }

  #newMark(event) {
    const mark = make('li', {title: describe(event), ariaLabel: describe(event)});
    mark.classList.toggle('skipped', event.skipped);
    mark.style.left = `${100 * event.at_s / this.#lengthS}%`;
    mark.style.width = `${100 * event.ramp_s / this.#lengthS}%`;
    return mark;
  }
}
