// An FFT gives the spectrum of a power of two of samples, through a Hann window.
//
// It is the radix-2 Cooley-Tukey transform, by decimation in time. The samples are put in bit-reversed order, and
// each pass then joins pairs of transforms, in place, into ones twice as long. The browser's own analyser would not
// do, since it sees only the present and not the tape.
export class FFT {
  // #cos and #sin hold one turn of the unit circle, in size steps.
  #cos;
  #sin;
  #bitReversed;
  #real;
  #imaginary;

  constructor(size) {
    this.size = size;
    this.#cos = Float64Array.from({length: size}, (_, i) => Math.cos(2 * Math.PI * i / size));
    this.#sin = Float64Array.from({length: size}, (_, i) => Math.sin(2 * Math.PI * i / size));
    this.#real = new Float64Array(size);
    this.#imaginary = new Float64Array(size);

    // The reverse of i is that of i without its lowest bit, moved down one, with that bit on top.
    this.#bitReversed = new Uint32Array(size);
    for (let i = 1; i < size; i++) {
      const topBit = (i & 1) * size / 2;
      this.#bitReversed[i] = (this.#bitReversed[i >> 1] >> 1) | topBit;
    }
  }

  // transform takes the spectrum of the samples that a function gives for the indices from 0 up to size.
  transform(sampleAt) {
    const {size} = this;
    for (let i = 0; i < size; i++) {
      // The window is scaled so that a sine's bin holds its amplitude.
      const window = (1 - this.#cos[i]) * 2 / size;
      this.#real[this.#bitReversed[i]] = window * sampleAt(i);
    }
    this.#imaginary.fill(0);

    for (let half = 1; half < size; half *= 2) {
      this.#joinTransforms(half);
    }
  }

  // levelDB returns a bin's level, as that of a tone against full scale.
  levelDB(bin) {
    return 10 * Math.log10(this.#real[bin] ** 2 + this.#imaginary[bin] ** 2);
  }

  // #joinTransforms is one pass of butterflies, which joins each pair of neighbouring transforms of length half.
  #joinTransforms(half) {
    const real = this.#real;
    const imaginary = this.#imaginary;
    const twiddleStride = this.size / (2 * half);

    for (let k = 0; k < half; k++) {
      // The twiddle factor is cos − i·sin.
      const cos = this.#cos[k * twiddleStride];
      const sin = this.#sin[k * twiddleStride];
      for (let even = k; even < this.size; even += 2 * half) {
        const odd = even + half;
        const productReal = cos * real[odd] + sin * imaginary[odd];
        const productImaginary = cos * imaginary[odd] - sin * real[odd];
        real[odd] = real[even] - productReal;
        imaginary[odd] = imaginary[even] - productImaginary;
        real[even] += productReal;
        imaginary[even] += productImaginary;
      }
    }
  }
}
