import {clamp} from './format.js';

// The colours run through these, from the level of noise to that of a pilot.
const stops = [[9, 12, 15], [17, 44, 66], [24, 110, 120], [95, 190, 150], [242, 179, 71], [255, 245, 220]];
const lowDBm0 = -85, highDBm0 = 0;

// dbm0 decodes a column of a spectrum.
export const dbm0 = code => code / 2 - 120;

const palette = Array.from({length: 256}, (_, code) => {
  const at = code / 256 * (stops.length - 1), i = Math.floor(at);
  return [...stops[i].map((from, c) => from + (stops[i + 1][c] - from) * (at - i)), 255];
});

// shade returns the colour of a strength from 0 to 1.
export const shade = strength => palette[clamp(Math.floor(256 * strength), 0, 255)];

// A Waterfall shows the latest spectrum on top, and lets the older ones sink.
export class Waterfall {
  constructor(canvas) {
    this.pen = canvas.getContext('2d');
    this.row = this.pen.createImageData(canvas.width, 1);
  }

  clear() {
    this.pen.clearRect(0, 0, this.pen.canvas.width, this.pen.canvas.height);
  }

  add(columns) {
    columns.forEach((code, x) => this.row.data.set(shade((dbm0(code) - lowDBm0) / (highDBm0 - lowDBm0)), 4 * x));
    this.pen.drawImage(this.pen.canvas, 0, 1);
    this.pen.putImageData(this.row, 0, 0);
  }
}
