import {$, all, clamp, write} from './format.js';

// A Mixer solos and mutes the stems. They reach the page apart, so a change is heard at once.
export class Mixer {
  // The strips are in the order of the simulator's tracks, after that of the whole call.
  strips = all('[data-stem]');

  constructor(sound, changed) {
    this.sound = sound;
    for (const button of all('[data-stem] button')) {
      button.addEventListener('click', () => {
        button.ariaPressed = button.ariaPressed !== 'true';
        changed();
      });
    }
  }

  // pressed lists the stems that are in 'solo' or in 'mute'.
  pressed(kind) {
    return this.strips.filter(strip => strip.querySelector(`.${kind}`).ariaPressed === 'true').map(strip => strip.dataset.stem);
  }

  press(kind, stems) {
    for (const strip of this.strips) strip.querySelector(`.${kind}`).ariaPressed = stems.includes(strip.dataset.stem);
  }

  release() {
    for (const kind of ['solo', 'mute']) this.press(kind, []);
  }

  get inUse() { return this.pressed('solo').length + this.pressed('mute').length > 0; }

  show(monitor) {
    const solo = this.pressed('solo'), mute = this.pressed('mute'), elsewhere = monitor.channel > 0 || monitor.tune_hz > 0;
    const heard = this.strips.map(({dataset: {stem}}) => solo.length > 0 ? solo.includes(stem) : !mute.includes(stem));
    // The whole call plays until the stems are ready, and must not pass for a solo.
    this.sound.mix([elsewhere || solo.length === 0, ...heard].map(Number));
    this.strips.forEach((strip, i) => strip.classList.toggle('silent', elsewhere || !heard[i]));
    for (const button of all('[data-stem] button')) button.disabled = elsewhere;
    $('#apart').checked = monitor.stems;
    this.monitor = monitor;
    this.showLevels();
  }

  showLevels() {
    const {stems, channel, tune_hz, volume_db} = this.monitor, powers = this.sound.powers.slice(1);
    this.strips.forEach((strip, i) => {
      const dbFS = 10 * Math.log10(powers[i] ?? 0) - volume_db;
      strip.querySelector('b').style.transform = `scaleX(${clamp((dbFS + 90) / 75, 0, 1)})`;
    });
    const waiting = stems && this.sound.running && !powers.some(power => power > 1e-20);
    write($('#mixer .note'), channel > 0 || tune_hz > 0 ? 'Only for the call' : waiting ? 'Taking it apart…' : '');
  }
}
