import {heat} from './palette.js';

// The colours run between these levels.
const lowestDBm0 = -85;
const highestDBm0 = 0;
const bytesPerPixel = 4;

// A Waterfall shows the latest spectrum as its top row, and moves the older ones down.
export class Waterfall {
  #context;
  #row;

  // The canvas has a pixel for each column of a spectrum.
  constructor(canvas) {
    this.#context = canvas.getContext('2d');
    this.#row = this.#context.createImageData(canvas.width, 1);
  }

  clear() {
    const {width, height} = this.#context.canvas;
    this.#context.clearRect(0, 0, width, height);
  }

  add(levelsDBm0) {
    levelsDBm0.forEach((dbm0, x) => this.#row.data.set(heat(dbm0, lowestDBm0, highestDBm0), bytesPerPixel * x));
    this.#context.drawImage(this.#context.canvas, 0, 1);
    this.#context.putImageData(this.#row, 0, 0);
  }
}
