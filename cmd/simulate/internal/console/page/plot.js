import {Bars} from './bars.js';
import {clamp, number, roundUpToSeries} from './format.js';
import {fullName, shortName, widthOf} from './plan.js';

const topDBm0 = 15;
const bottomDBm0 = -105;
const gridLevelsDBm0 = [0, -20, -40, -60, -80, -100];

// From the top, the canvas has two rows that name blocks, the trace, and the axis of frequency. These are in pixels.
const rowHeight = 17;
const traceTop = 2 * rowHeight + 4;
const axisHeight = 18;
// minGridSpacing leaves room for a frequency's label, and minNamedWidth for a block's.
const minGridSpacing = 80;
const minNamedWidth = 34;
// levelLabelsWidth is the part at the left that the labels of level take.
const levelLabelsWidth = 44;

const colours = {
  backing: '#090c0fd0',
  grid: '#1d252b',
  block: '#222d36',
  dim: '#97a5af',
  ink: '#e4e9ec',
  amber: '#f2b347',
  pilot: '#c9a7ff',
};

// A Plot draws the spectrum of the line, under the names of its plan.
export class Plot {
  #context;
  #bars = new Bars();
  // These hold for one drawing: the band in view, the canvas's width, and the bottom of the trace.
  #view;
  #width;
  #traceBottom;

  constructor(canvas) {
    this.#context = canvas.getContext('2d');
  }

  // draw shows a band of a plan. Any of the rest may be missing: the latest sweep, the call's own channel, the channel
  // being heard, and the tunable receiver, which is a band with a carrierHz.
  draw({plan, view, sweep, callChannel, heardChannel, receiver}) {
    this.#view = view;
    this.#clear();
    this.#drawGrid();
    this.#drawBlocks(plan.rows);
    this.#drawTrace(sweep);
    if (callChannel) {
      this.#drawChannel(callChannel, 'A–B', colours.amber, traceTop + 26);
    }
    if (heardChannel) {
      this.#drawChannel(heardChannel, `hearing ${heardChannel.number}`, colours.ink, traceTop + 40);
    }
    if (receiver) {
      this.#drawReceiver(receiver);
    }
    this.#drawPilots(plan.pilots);
    this.#drawLevelLabels();
  }

  #x(hz) {
    return (hz - this.#view.low_hz) / widthOf(this.#view) * this.#width;
  }

  #y(dbm0) {
    const shareDown = (topDBm0 - Math.max(dbm0, bottomDBm0)) / (topDBm0 - bottomDBm0);
    return traceTop + shareDown * (this.#traceBottom - traceTop);
  }

  // #clear empties the canvas, and gives it a pixel for each of the screen's.
  #clear() {
    const context = this.#context;
    const {canvas} = context;
    this.#width = canvas.clientWidth;
    this.#traceBottom = canvas.clientHeight - axisHeight;

    const width = Math.round(devicePixelRatio * canvas.clientWidth);
    const height = Math.round(devicePixelRatio * canvas.clientHeight);
    if (canvas.width !== width || canvas.height !== height) {
      canvas.width = width;
      canvas.height = height;
    }
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
    context.font = '11px system-ui, sans-serif';
    context.textBaseline = 'middle';
  }

  #label(text, x, y, colour, align = 'center') {
    this.#context.fillStyle = colour;
    this.#context.textAlign = align;
    this.#context.fillText(text, x, y);
  }

  #textWidth(text) {
    return this.#context.measureText(text).width;
  }

  #fill(colour, x, y, width, height) {
    this.#context.fillStyle = colour;
    this.#context.fillRect(x, y, width, height);
  }

  // #fillStripe fills a rectangle as high as the trace.
  #fillStripe(colour, x, width) {
    this.#fill(colour, x, traceTop, width, this.#traceBottom - traceTop);
  }

  #drawGrid() {
    for (const dbm0 of gridLevelsDBm0) {
      this.#fill(colours.grid, 0, Math.round(this.#y(dbm0)), this.#width, 1);
    }

    const view = this.#view;
    const stepHz = roundUpToSeries(widthOf(view) * minGridSpacing / this.#width);
    const places = stepHz < 1000 ? 1 : 0;
    const edgeRoom = 30;
    for (let hz = Math.ceil(view.low_hz / stepHz) * stepHz; hz < view.high_hz; hz += stepHz) {
      const x = Math.round(this.#x(hz));
      this.#fillStripe(colours.grid, x, 1);
      if (x > edgeRoom && x < this.#width - edgeRoom) {
        this.#label(`${number(hz / 1000, places)} kHz`, x, this.#traceBottom + axisHeight / 2 + 1, colours.dim);
      }
    }
  }

  #drawLevelLabels() {
    for (const dbm0 of gridLevelsDBm0) {
      const text = dbm0 === 0 ? '0 dBm0' : number(dbm0);
      const y = this.#y(dbm0);
      this.#fill(colours.backing, 0, y - 7, this.#textWidth(text) + 7, 14);
      this.#label(text, 3, y, colours.dim, 'left');
    }
  }

  // #drawBlocks names two ranks: the lowest that is wide enough to read and the one above it, or else the top two.
  #drawBlocks(rows) {
    const isReadable = ([first]) => this.#x(first.high_hz) - this.#x(first.low_hz) > minNamedWidth;
    const lowestReadable = rows.some(isReadable) ? rows.findIndex(isReadable) : rows.length;
    const lower = Math.max(Math.min(lowestReadable, rows.length - 2), 0);

    const shown = rows.slice(lower, lower + 2).reverse();
    shown.forEach((row, i) => {
      for (const block of row) {
        this.#drawBlock(block, 2 + i * rowHeight);
      }
    });
  }

  // #drawBlock draws what is in view of a block or a channel, with the longest of its names that fits.
  #drawBlock(block, top) {
    const minLabelledWidth = 14;

    const left = Math.max(this.#x(block.low_hz), 0);
    const width = Math.min(this.#x(block.high_hz), this.#width) - left;
    if (width <= 0) {
      return;
    }
    this.#fill(colours.block, left + 0.5, top, width - 1, rowHeight - 2);
    if (width < minLabelledWidth) {
      return;
    }

    const name = namesOf(block).find(text => this.#textWidth(text) < width - 4);
    if (name) {
      this.#label(name, left + width / 2, top + rowHeight / 2, colours.ink);
    }
  }

  // #drawTrace draws a sweep at its own frequencies, so that an old one keeps its place while the view moves.
  #drawTrace(sweep) {
    if (!sweep) {
      this.#label('Press Listen to start the line', this.#width / 2, this.#y(-50), colours.dim);
      return;
    }
    const height = Math.max(Math.round(this.#traceBottom - traceTop), 1);
    const tops = Int32Array.from(sweep.levelsDBm0, dbm0 => this.#y(dbm0) - traceTop);
    const left = this.#x(sweep.low_hz);
    const width = this.#x(sweep.high_hz) - left;

    // Smoothing keeps a narrow tone in view where columns share a pixel, and would only blur wider ones.
    this.#context.imageSmoothingEnabled = width < tops.length;
    this.#context.drawImage(this.#bars.paint(tops, height), left, traceTop, width, height);
  }

  // #drawChannel tints a channel's slot, the more strongly if it is narrow, and labels it inside or beside it.
  #drawChannel(channel, text, colour, labelY) {
    const minFaintWidth = 8;
    const minInsideWidth = 70;

    const left = this.#x(channel.low_hz);
    const width = Math.max(this.#x(channel.high_hz) - left, 1.5);
    const opacity = width > minFaintWidth ? '18' : '90';
    this.#fillStripe(colour + opacity, left, width);
    if (width > minInsideWidth) {
      this.#label(text, left + width / 2, labelY, colour);
    } else {
      this.#label(text, left + width + 4, labelY, colour, 'left');
    }
  }

  // #drawReceiver shows the band that the tunable receiver passes, and its carrier.
  #drawReceiver(receiver) {
    const left = this.#x(receiver.low_hz);
    const width = Math.max(this.#x(receiver.high_hz) - left, 2);
    this.#fillStripe(`${colours.ink}30`, left, width);
    this.#fillStripe(colours.ink, left, 1);
    this.#fillStripe(colours.ink, left + width - 1, 1);
    this.#fillStripe(colours.amber, this.#x(receiver.carrierHz) - 0.5, 1);
    this.#label('◂ drag ▸', left + width / 2, traceTop + 40, colours.ink);
  }

  // #drawPilots marks the pilots, and names those that there is room for, in the order given.
  #drawPilots(pilots) {
    // Group pilots are too close to mark at this scale, and each rank has about a fifth as many as the one below.
    const maxGroupHzPerPixel = 1500;
    const rankRatio = 5;
    // In a view narrower than this, a label has the pilot's frequency too.
    const detailedViewHz = 300e3;

    const viewHz = widthOf(this.#view);
    const labels = [];
    for (const pilot of pilots) {
      const x = this.#x(pilot.hz);
      const isCrowded = viewHz / this.#width > maxGroupHzPerPixel * rankRatio ** (pilot.rank - 1);
      if (x < 0 || x > this.#width || isCrowded) {
        continue;
      }
      this.#fill(colours.pilot, x - 1, traceTop, 2, 5);

      const name = `${shortName(pilot.block)} ${pilot.name}`;
      const text = viewHz < detailedViewHz ? `${name}, ${number(pilot.hz / 1000, 2)}` : name;
      const halfWidth = this.#textWidth(text) / 2 + 5;
      const middle = clamp(x, levelLabelsWidth + halfWidth, this.#width - halfWidth);
      const overlaps = other => Math.abs(other.middle - middle) < other.halfWidth + halfWidth;
      if (!labels.some(overlaps)) {
        labels.push({middle, halfWidth});
        this.#label(text, middle, traceTop + 12, colours.pilot);
      }
    }
  }
}

// namesOf returns the names of a block or a channel, longest first.
function namesOf(block) {
  if ('carrierHz' in block) {
    return [`channel ${block.number}`, String(block.number)];
  }
  const path = block.name.replace(/^\w+\./, '');
  return [fullName(block.name), shortName(block.name), path];
}
