import {gradient} from './palette.js';

// From gradientTop of the way down to the bottom, the bars run through these colours.
const stops = [[159, 245, 230, 255], [63, 168, 157, 208], [23, 80, 90, 112]];
const gradientTop = 0.2;

// Bars paints a spectrum pixel by pixel. Without a graphics card, to fill the same outline as a path takes so long
// that the sound breaks up.
export class Bars {
  #context = new OffscreenCanvas(1, 1).getContext('2d', {willReadFrequently: true});
  #image = null;
  // #rowColours has the colour of each row of pixels, as the four bytes of a pixel.
  #rowColours = null;

  // paint returns a canvas of some height, with a column for each of tops. That is filled from the row given down.
  paint(tops, height) {
    const width = tops.length;
    if (this.#image?.width !== width || this.#image.height !== height) {
      this.#resize(width, height);
    }

    const pixels = new Uint32Array(this.#image.data.buffer);
    for (let y = 0; y < height; y++) {
      const colour = this.#rowColours[y];
      for (let x = 0; x < width; x++) {
        pixels[y * width + x] = y >= tops[x] ? colour : 0;
      }
    }
    this.#context.putImageData(this.#image, 0, 0);
    return this.#context.canvas;
  }

  #resize(width, height) {
    this.#context.canvas.width = width;
    this.#context.canvas.height = height;
    this.#image = this.#context.createImageData(width, height);

    const colourOfRow = y => gradient(stops, (y / height - gradientTop) / (1 - gradientTop));
    const colours = Array.from({length: height}, (_, y) => colourOfRow(y));
    this.#rowColours = new Uint32Array(Uint8Array.from(colours.flat()).buffer);
  }
}
