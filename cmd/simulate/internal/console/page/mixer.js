import {$, fillBar, make, write} from './dom.js';
import {absent, number} from './format.js';

// fullScaleDBm0 is the level of a sine that just fills a voice signal's scale (G.711).
const fullScaleDBm0 = 3.14;
// A bar is empty at quietDBm0, below which a source counts as silent, and full at loudDBm0.
const quietDBm0 = -90;
const loudDBm0 = -10;
// silentAfterMs is how long a source in solo may be silent before the mixer says so.
const silentAfterMs = 2000;

// toggled returns a list of names with one more, or without it if it had it.
function toggled(names, name) {
  return names.includes(name) ? names.filter(other => other !== name) : [...names, name];
}

// A Mixer has a strip for each source that the simulator lists, with its level, a solo and a mute. The sources reach
// the page on tracks of their own, after the whole call's, so a change of the mix is heard at once.
export class Mixer {
  // #strips has each source, its elements, and the time at which it was last above silence.
  #strips = [];
  #call;
  #sound;

  constructor(call, sound) {
    this.#call = call;
    this.#sound = sound;
    $('#apart').addEventListener('change', ({target}) => {
      call.setMix([], []);
      call.setMonitor({stems: target.checked});
    });
  }

  // lay takes the sources of the call. It keeps the strips, and so the focus, if their names are the same.
  lay(sources) {
    const names = list => String(list.map(source => source.name));
    if (names(sources) !== names(this.#strips.map(strip => strip.source))) {
      this.#strips = sources.map(source => this.#newStrip(source));
      $('#mixer ol').replaceChildren(...this.#strips.map(strip => strip.element));
    }

    this.#strips.forEach((strip, i) => {
      strip.source = sources[i];
      strip.element.title = sources[i].absent ? `There is none: ${sources[i].absent}` : sources[i].text;
    });
  }

  // show presses the buttons, and sets the gains, that a setup asks for.
  show(setup) {
    const isElsewhere = listensElsewhere(setup.monitor);
    for (const {source, element, solo, mute} of this.#strips) {
      solo.ariaPressed = setup.solo.includes(source.name);
      mute.ariaPressed = setup.mute.includes(source.name);
      solo.disabled = isElsewhere;
      mute.disabled = isElsewhere;
      element.classList.toggle('silent', isElsewhere || !isAudible(source, setup));
    }
    $('#apart').checked = setup.monitor.stems;

    // The whole call plays until the sources are ready, and must not pass for a solo.
    const playsWhole = isElsewhere || setup.solo.length === 0;
    const audible = this.#strips.map(strip => isAudible(strip.source, setup));
    this.#sound.mix([playsWhole, ...audible].map(Number));
    write($('#mixer .note'), this.#remark(setup));
  }

  // showLevels shows what each source would add to the sound, at 0 dB of volume.
  showLevels() {
    const {setup} = this.#call;
    const isRead = this.#isSeparated();
    this.#strips.forEach((strip, i) => {
      const meanSquare = isRead ? this.#sound.meanSquares[i + 1] ?? 0 : 0;
      const dbm0 = 10 * Math.log10(2 * meanSquare) + fullScaleDBm0 - setup.monitor.volume_db;
      if (dbm0 > quietDBm0 || !isRead) {
        strip.heardAt = performance.now();
      }

      fillBar(strip.bar, (dbm0 - quietDBm0) / (loudDBm0 - quietDBm0));
      const silence = strip.source.absent ? 'none' : absent;
      write(strip.level, dbm0 > quietDBm0 ? `${number(dbm0)} dBm0` : silence);
    });
    write($('#mixer .note'), this.#remark(setup));
  }

  // #isSeparated reports whether the sources are being played. The track of the whole call is then silent.
  #isSeparated() {
    const {playing, sounding, meanSquares} = this.#sound;
    const residue = 1e-20; // of the simulator's filters, as they ring down
    return playing && sounding && this.#call.setup.monitor.stems && meanSquares[0] < residue;
  }

  // #remark says why the mix is not what the buttons would lead the listener to expect, if it is not.
  #remark(setup) {
    if (listensElsewhere(setup.monitor)) {
      return 'Only for the call';
    }
    const audible = this.#strips.filter(strip => isAudible(strip.source, setup));
    if (audible.length === 0) {
      return this.#strips.length > 0 ? 'All is muted' : '';
    }

    const soloed = setup.solo.length > 0 ? audible : [];
    const lacking = soloed.find(strip => strip.source.absent)?.source;
    if (lacking) {
      return `No ${lacking.label.toLowerCase()}: ${lacking.absent}`;
    }
    if (setup.monitor.stems && this.#sound.playing && !this.#isSeparated()) {
      return 'Taking it apart…';
    }
    const isSilent = strip => performance.now() - strip.heardAt > silentAfterMs;
    return soloed.length > 0 && soloed.every(isSilent) ? 'What is in solo is silent at present' : '';
  }

  #newStrip(source) {
    const {name, label} = source;
    const call = this.#call;
    const newButton = text => make('button', {className: text.toLowerCase(), ariaLabel: `${text}: ${label}`}, text);

    const solo = newButton('Solo');
    const mute = newButton('Mute');
    solo.addEventListener('click', () => call.setMix(toggled(call.setup.solo, name), call.setup.mute));
    mute.addEventListener('click', () => call.setMix(call.setup.solo, toggled(call.setup.mute, name)));

    const bar = make('b');
    const level = make('data');
    const element = make('li', {}, make('span', {}, label), make('i', {}, bar), level, solo, mute);
    element.dataset.stem = name;
    return {source, element, bar, level, solo, mute, heardAt: performance.now()};
  }
}

// isAudible reports whether a setup's mix has a source. A mute overrules a solo.
function isAudible({name}, {solo, mute}) {
  return !mute.includes(name) && (solo.length === 0 || solo.includes(name));
}

// listensElsewhere reports whether a monitor hears a channel, a station or the tunable receiver, and not an ear.
export function listensElsewhere(monitor) {
  return monitor.channel > 0 || monitor.station > 0 || monitor.tune_hz > 0;
}
