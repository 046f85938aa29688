// The simulator limits the whole call, but cannot limit stems that the page has yet to mix.
// These are its limits: half of full scale, and a tenth of it for a steady sound.
const ceiling = 0.5, sustainedRMS = 0.1, floor = 1e-9;

// A Limiter catches a peak at once, and lets go in a tenth of a second.
export class Limiter {
  peak = 0;
  meanSquare = 0;

  constructor(rateHz) {
    this.rate = 10 / rateHz;
  }

  limit(left, right) {
    for (let i = 0; i < left.length; i++) {
      const size = Math.max(Math.abs(left[i]), Math.abs(right[i]), floor);
      this.peak = Math.max(size, this.peak * (1 - this.rate));
      this.meanSquare += (size * size - this.meanSquare) * this.rate;
      const gain = Math.min(1, ceiling / this.peak, sustainedRMS / Math.sqrt(this.meanSquare));
      left[i] *= gain;
      right[i] *= gain;
    }
  }
}
