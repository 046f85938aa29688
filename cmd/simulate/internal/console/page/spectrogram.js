import {FFT} from './fft.js';
import {heat} from './palette.js';

const topHz = 4000;
const shownS = 10;
// windowS is about the length of a transform. It is long enough to part the harmonics of a voice.
const windowS = 0.04;
// The colours run between these levels, against full scale at 0 dB of volume.
const lowestDB = -98;
const highestDB = -24;
// maxTransforms bounds the work of one drawing. A browser that has fallen further behind draws wider columns.
const maxTransforms = 16;
const bytesPerPixel = 4;

// A Spectrogram shows the short-time Fourier transform of the end of the tape, with the newest on the right.
export class Spectrogram {
  #context;
  #fft = null;
  #tape = null;
  // #drawnColumns counts the columns of the tape that have been drawn, from its beginning.
  #drawnColumns = 0;

  constructor(canvas) {
    this.#context = canvas.getContext('2d');
  }

  // follow draws the columns that a tape has gained, which were played at some volume.
  follow(tape, volumeDB) {
    if (tape !== this.#tape) {
      this.#tape = tape;
      this.#drawnColumns = 0;
      this.#fft = new FFT(2 ** Math.round(Math.log2(windowS * tape.rateHz)));
    }
    const {canvas} = this.#context;
    const hop = Math.round(shownS * tape.rateHz / canvas.width);
    const endColumn = Math.floor(tape.length / hop);
    const count = Math.min(endColumn - this.#drawnColumns, canvas.width);
    if (count === 0) {
      return;
    }

    const image = this.#context.createImageData(count, canvas.height);
    const columnsPerTransform = Math.ceil(count / maxTransforms);
    for (let x = 0; x < count; x++) {
      if (x % columnsPerTransform === 0) {
        const start = (endColumn - count + x + 1) * hop - this.#fft.size;
        this.#fft.transform(i => tape.mono(start + i));
      }
      this.#paintColumn(image, x, volumeDB);
    }

    this.#context.drawImage(canvas, -count, 0);
    this.#context.putImageData(image, canvas.width - count, 0);
    this.#drawnColumns = endColumn;
  }

  // #paintColumn puts the latest transform in a column of an image, with 0 Hz at the bottom.
  #paintColumn(image, x, volumeDB) {
    const binHz = this.#tape.rateHz / this.#fft.size;
    for (let y = 0; y < image.height; y++) {
      const hz = topHz * (1 - (y + 0.5) / image.height);
      const levelDB = this.#fft.levelDB(Math.round(hz / binHz)) - volumeDB;
      image.data.set(heat(levelDB, lowestDB, highestDB), bytesPerPixel * (y * image.width + x));
    }
  }
}
