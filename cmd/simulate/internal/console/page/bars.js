import {clamp} from './format.js';

// From a fifth of the way down to the bottom, the bars run through these colours and opacities.
const stops = [[159, 245, 230, 255], [63, 168, 157, 208], [23, 80, 90, 112]];

// Bars paints a spectrum pixel by pixel. Without a graphics card, to fill the same outline as a
// path takes so long that the sound breaks up.
export class Bars {
  pen = new OffscreenCanvas(1, 1).getContext('2d', {willReadFrequently: true});

  resize(width, height) {
    Object.assign(this.pen.canvas, {width, height});
    this.image = this.pen.createImageData(width, height);
    const shades = Array.from({length: height}, (_, y) => {
      const at = clamp((y / height - 0.2) / 0.8, 0, 0.999) * (stops.length - 1), i = Math.floor(at);
      return stops[i].map((from, c) => from + (stops[i + 1][c] - from) * (at - i));
    });
    this.shades = new Uint32Array(Uint8Array.from(shades.flat()).buffer);
  }

  // paint returns a canvas with a bar in each column, from top(column) down.
  paint(width, height, top) {
    if (this.image?.width !== width || this.image.height !== height) this.resize(width, height);
    const pixels = new Uint32Array(this.image.data.buffer), tops = Int32Array.from({length: width}, (_, x) => top(x));
    this.shades.forEach((shade, y) => {
      for (let x = 0; x < width; x++) pixels[y * width + x] = y >= tops[x] ? shade : 0;
    });
    this.pen.putImageData(this.image, 0, 0);
    return this.pen.canvas;
  }
}
