// An FFT gives the spectrum of a power of two of samples, through a Hann window.
export class FFT {
  constructor(size) {
    const table = value => Float64Array.from({length: size}, (_, i) => value(2 * Math.PI * i / size, i));
    Object.assign(this, {size, cos: table(Math.cos), sin: table(Math.sin), re: table(() => 0), im: table(() => 0)});
    this.reversed = new Uint32Array(size);
    for (let i = 1; i < size; i++) this.reversed[i] = this.reversed[i >> 1] >> 1 | (i & 1) * size / 2;
  }

  transform(sampleAt) {
    const {size, cos, sin, re, im, reversed} = this;
    for (let i = 0; i < size; i++) re[reversed[i]] = sampleAt(i) * (1 - cos[i]) * 2 / size;
    im.fill(0);
    for (let half = 1; half < size; half *= 2) {
      for (let k = 0; k < half; k++) {
        const c = cos[k * size / (2 * half)], s = sin[k * size / (2 * half)];
        for (let i = k, j = k + half; i < size; i += 2 * half, j += 2 * half) {
          const x = c * re[j] + s * im[j], y = c * im[j] - s * re[j];
          re[j] = re[i] - x;
          im[j] = im[i] - y;
          re[i] += x;
          im[i] += y;
        }
      }
    }
  }

  // db returns a bin's level, as that of a tone against full scale.
  db(bin) { return 10 * Math.log10(this.re[bin] ** 2 + this.im[bin] ** 2); }
}
