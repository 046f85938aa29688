import {FFT} from './fft.js';
import {shade} from './waterfall.js';

const topHz = 4000, shownS = 10, windowS = 0.04;
// The range of the colours, against full scale at 0 dB of volume.
const lowDB = -98, highDB = -24;

// A Spectrogram shows the end of the tape, the newest on the right.
export class Spectrogram {
  volumeDB = 0;
  drawn = 0;

  constructor(canvas) {
    this.pen = canvas.getContext('2d');
  }

  // follow draws the columns that the tape has gained.
  follow(tape) {
    const {pen} = this, {width, height} = pen.canvas, hop = Math.round(shownS * tape.rate / width);
    const end = Math.floor(tape.frames / hop), count = Math.min(end - this.drawn, width);
    if (count === 0) return;
    const fft = this.fft ??= new FFT(2 ** Math.round(Math.log2(windowS * tape.rate))), image = pen.createImageData(count, height);
    for (let x = 0; x < count; x++) {
      const from = (end - count + x + 1) * hop - fft.size;
      fft.transform(i => tape.mono(from + i));
      for (let y = 0; y < height; y++) {
        const db = fft.db(Math.round((height - y - 0.5) / height * topHz * fft.size / tape.rate)) - this.volumeDB;
        image.data.set(shade((db - lowDB) / (highDB - lowDB)), 4 * (y * count + x));
      }
    }
    pen.drawImage(pen.canvas, -count, 0);
    pen.putImageData(image, width - count, 0);
    this.drawn = end;
  }
}
