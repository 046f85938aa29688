// The simulator limits the whole call, but cannot limit sources that the page has yet to mix. These are its limits.

// maxPeak is the greatest sample: 6 dB below full scale.
const maxPeak = 0.5;
// maxRMS bounds a steady sound, such as singing, to about the level of loud speech.
const maxRMS = 0.1;
// minMagnitude is the least that the detectors see. It keeps subnormals out of them.
const minMagnitude = 1e-9;
const timeConstantS = 0.1;

// A Limiter protects the listener's ears. It is a feed-forward limiter with one gain for both ears, and two
// detectors: a peak detector with instant attack and exponential release, and a running mean square. Whichever asks
// for less gain has its way.
export class Limiter {
  #peak = 0;
  #meanSquare = 0;
  // #smoothing is the share of the way that the detectors move with each sample.
  #smoothing;

  constructor(rateHz) {
    this.#smoothing = 1 / (timeConstantS * rateHz);
  }

  // limit works in place.
  limit(left, right) {
    for (let i = 0; i < left.length; i++) {
      const magnitude = Math.max(Math.abs(left[i]), Math.abs(right[i]), minMagnitude);
      this.#peak = Math.max(magnitude, this.#peak * (1 - this.#smoothing));
      this.#meanSquare += (magnitude * magnitude - this.#meanSquare) * this.#smoothing;

      const gain = Math.min(1, maxPeak / this.#peak, maxRMS / Math.sqrt(this.#meanSquare));
      left[i] *= gain;
      right[i] *= gain;
    }
  }
}
