import {$, fillBar, make, write} from './dom.js';
import {absent, number} from './format.js';

// A bar is empty at quietDBm0p, below which a source counts as silent, and full at loudDBm0p.
const quietDBm0p = -100;
const loudDBm0p = -10;
// silentAfterMs is how long a source in solo may be silent before the mixer says so.
const silentAfterMs = 2000;
// rankingMs is the time constant of the mean power by which the sources are ranked. It outlasts a pause in speech.
const rankingMs = 10000;

// namesIn returns the sources in a monitor's solo or mute.
const namesIn = list => list.split(',').filter(name => name !== '');

// toggled returns such a list with one more name, or without it if it had it.
function toggled(list, name) {
  const names = namesIn(list);
  return String(names.includes(name) ? names.filter(other => other !== name) : [...names, name]);
}

// A Mixer has a strip for each source that the simulator lists, with its level, a solo and a mute. The simulator does
// the mixing.
export class Mixer {
  // #strips has each source, its elements, its mean power, and the time at which it was last above silence.
  #strips = [];
  #call;
  // #readAt is when the levels were last shown.
  #readAt = performance.now();

  constructor(call) {
    this.#call = call;
  }

  // lay takes the sources of the call, whose names never change.
  lay(sources) {
    if (this.#strips.length === 0) {
      this.#strips = sources.map(source => this.#newStrip(source));
      $('#mixer ol').replaceChildren(...this.#strips.map(strip => strip.element));
    }

    this.#strips.forEach((strip, i) => {
      const source = sources[i];
      strip.source = source;
      write(strip.text, source.absent ? `There is none: ${source.absent}` : `${source.text} · ${source.key}`);
      strip.element.title = strip.text.textContent;
    });
  }

  // show presses the buttons that a setup asks for.
  show({monitor}) {
    const isElsewhere = listensElsewhere(monitor);
    for (const {source, element, solo, mute} of this.#strips) {
      solo.ariaPressed = namesIn(monitor.solo).includes(source.name);
      mute.ariaPressed = namesIn(monitor.mute).includes(source.name);
      solo.disabled = isElsewhere;
      mute.disabled = isElsewhere;
      element.classList.toggle('silent', isElsewhere || !isAudible(source, monitor));
    }
    write($('#mixer .note'), this.#remark(monitor));
  }

  // showLevels shows each source's weighted level in a status, and ranks them.
  showLevels(status, isLive) {
    const now = performance.now();
    const share = isLive ? 1 - Math.exp((this.#readAt - now) / rankingMs) : 0;
    this.#readAt = now;

    this.#strips.forEach((strip, i) => {
      const dbm0p = isLive ? status.sources_dbm0p[i] : quietDBm0p;
      const sounds = dbm0p > quietDBm0p;
      if (sounds || !isLive) {
        strip.heardAt = now;
      }
      strip.meanPower += share * ((sounds ? 10 ** (dbm0p / 10) : 0) - strip.meanPower);

      fillBar(strip.bar, (dbm0p - quietDBm0p) / (loudDBm0p - quietDBm0p));
      const silence = strip.source.absent ? 'none' : absent;
      write(strip.level, sounds ? number(dbm0p) : silence);
    });
    this.#rank();
    write($('#mixer .note'), this.#remark(this.#call.setup.monitor));
  }

  // #rank puts the strips in order of their mean power, unless the listener is about to press one of their buttons.
  #rank() {
    const list = $('#mixer ol');
    if (list.matches(':hover') || list.querySelector(':focus-visible')) {
      return;
    }
    const ranked = this.#strips.toSorted((a, b) => b.meanPower - a.meanPower).map(strip => strip.element);
    if (ranked.some((element, i) => element !== list.children[i])) {
      const {scrollTop} = list;
      list.replaceChildren(...ranked);
      list.scrollTop = scrollTop;
    }
  }

  // #remark says why the mix is not what the buttons would lead the listener to expect, if it is not.
  #remark(monitor) {
    if (listensElsewhere(monitor)) {
      return 'Only for the call';
    }
    const audible = this.#strips.filter(strip => isAudible(strip.source, monitor));
    if (audible.length === 0) {
      return this.#strips.length > 0 ? 'All is muted' : '';
    }

    const soloed = monitor.solo !== '' ? audible : [];
    const lacking = soloed.find(strip => strip.source.absent)?.source;
    if (lacking) {
      return `No ${lacking.name}: ${lacking.absent}`;
    }
    const isSilent = strip => performance.now() - strip.heardAt > silentAfterMs;
    return soloed.length > 0 && soloed.every(isSilent) ? 'What is in solo is silent at present' : '';
  }

  #newStrip(source) {
    const {name} = source;
    const call = this.#call;
    const newButton = label => {
      const list = label.toLowerCase();
      const button = make('button', {className: list, ariaLabel: `${label}: ${name}`}, label);
      button.addEventListener('click', () => call.setMonitor({[list]: toggled(call.setup.monitor[list], name)}));
      return button;
    };

    const solo = newButton('Solo');
    const mute = newButton('Mute');
    const bar = make('b');
    const level = make('data');
    const text = make('small');
    const element = make('li', {}, make('span', {}, name), make('i', {}, bar), level, solo, mute, text);
    element.dataset.stem = name;
    return {source, element, bar, level, text, solo, mute, meanPower: 0, heardAt: performance.now()};
  }
}

// isAudible reports whether a monitor's mix has a source. A mute overrules a solo.
function isAudible({name}, {solo, mute}) {
  return !namesIn(mute).includes(name) && (solo === '' || namesIn(solo).includes(name));
}

// listensElsewhere reports whether a monitor hears a channel, a station or the tunable receiver, and not an ear.
export function listensElsewhere(monitor) {
  return monitor.channel > 0 || monitor.station > 0 || monitor.tune_hz > 0;
}
