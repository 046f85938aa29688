import {Bars} from './bars.js';
import {$, all, clamp, number, write} from './format.js';
import {Waterfall, dbm0} from './waterfall.js';

const narrowestHz = 5000;
const topDBm0 = 15, bottomDBm0 = -105;
const rowHeight = 17, plotTop = 2 * rowHeight + 4, axisHeight = 18;
const colours = {shade: '#090c0fd0', grid: '#1d252b', block: '#222d36', dim: '#97a5af', ink: '#e4e9ec', amber: '#f2b347', teal: '#5fd0c0', pilot: '#c9a7ff'};

const spoken = name => name.replace('.', ' ');
const brief = name => name.replace(/^supermastergroup\./, 'SMG ').replace(/^mastergroup\./, 'MG ')
  .replace(/^supergroup\./, 'SG ').replace(/^group\./, 'G ').replace('.', name.startsWith('group') ? '.' : ' ');

// A Spectrum draws the line with its plan, and lets the listener zoom, pick a channel or drag a receiver.
export class Spectrum {
  canvas = $('#spectrum');
  pen = this.canvas.getContext('2d');
  waterfall = new Waterfall($('#waterfall'));
  bars = new Bars();
  circuit = 0;
  monitor = {channel: 0, tune_hz: 0};

  // receiver is the band that it passes, from its carrier. setMonitor changes what is heard.
  constructor(ask, receiver, setMonitor) {
    Object.assign(this, {ask, receiver, setMonitor});
    for (const canvas of all('#line canvas')) this.listenTo(canvas);
    this.canvas.addEventListener('keydown', event => this.press(event));
    for (const button of all('[data-span]')) button.addEventListener('click', () => this.zoomTo(Number(button.dataset.span)));
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }

  setPlan(plan) {
    this.plan = plan;
    // The rows of labels, lowest rank first. A slot is centred on its speech, unless it can start at its carrier.
    const width = plan.spacing_hz, middle = width >= 2 * plan.voice_hz ? width / 2 : plan.voice_hz;
    this.channels = plan.carriers_hz.map((carrier, i) => {
      const low_hz = Math.abs(carrier) + Math.sign(carrier) * middle - width / 2;
      return {name: String(i + 1), low_hz, high_hz: low_hz + width, carrier};
    });
    const blocks = plan.blocks.slice(1), ranks = [...new Set(blocks.map(b => b.rank))].sort();
    this.rows = [this.channels, ...ranks.map(rank => blocks.filter(b => b.rank === rank))];
    this.pilots = plan.pilots.toSorted((a, b) => b.rank - a.rank);
    const margin = Math.max(0.03 * (plan.high_hz - plan.low_hz), 1500);
    this.whole = {low: Math.max(plan.low_hz - margin, 0), high: plan.high_hz + margin};
    for (const button of all('[data-span]')) {
      const span = Number(button.dataset.span);
      button.hidden = span < Infinity && span >= plan.high_hz - plan.low_hz;
    }
    this.sweep = null;
    this.look(0, Infinity);
  }

  // look shows a span, as near to starting at low as the band allows.
  look(low, span) {
    this.span = clamp(span, narrowestHz, this.whole.high - this.whole.low);
    low = clamp(low, this.whole.low, this.whole.high - this.span);
    this.low = low;
    this.ask({view: {low_hz: low, high_hz: low + this.span}});
    this.waterfall.clear();
    this.draw();
  }

  zoom(factor, aboutHz) {
    const span = Math.max(this.span * factor, narrowestHz);
    this.look(aboutHz - (aboutHz - this.low) * span / this.span, span);
  }

  // zoomTo centres on the largest block that fits the span and holds the channel being heard.
  zoomTo(span) {
    const channel = this.tuned ?? this.heard;
    const block = this.plan.blocks.find(b => b.high_hz - b.low_hz <= span && b.low_hz <= channel.low_hz && channel.high_hz <= b.high_hz) ?? channel;
    this.look((block.low_hz + block.high_hz - span) / 2, span);
  }

  hzAt(event) { return this.low + this.span * event.offsetX / this.canvas.clientWidth; }
  channelAt(hz) { return this.channels.findIndex(c => c.low_hz <= hz && hz < c.high_hz) + 1; }

  get heard() { return this.channels[(this.monitor.channel || this.circuit) - 1] ?? this.channels[this.channels.length >> 1]; }

  // tuned is the band that the receiver passes, if it is on.
  get tuned() {
    const {tune_hz, lower_sideband} = this.monitor, {low_hz, high_hz} = this.receiver;
    if (!tune_hz) return null;
    return lower_sideband ? {low_hz: tune_hz - high_hz, high_hz: tune_hz - low_hz} : {low_hz: tune_hz + low_hz, high_hz: tune_hz + high_hz};
  }

  tune(hz, lower_sideband = this.monitor.lower_sideband) {
    this.setMonitor({channel: 0, lower_sideband, tune_hz: clamp(Math.round(hz), 1, this.whole.high + this.receiver.high_hz)});
  }

  // tuneIn starts the receiver on the channel being heard.
  tuneIn() {
    const {carrier} = this.heard;
    this.tune(Math.abs(carrier), carrier < 0);
    this.reveal();
  }

  // reveal brings the receiver into view, wide enough to drag.
  reveal() {
    const span = Math.min(this.span, 28000), {low_hz, high_hz} = this.tuned;
    if (span < this.span || low_hz < this.low || high_hz > this.low + span) this.look((low_hz + high_hz - span) / 2, span);
  }

  // setSideband moves the carrier to the other side of the same band, which inverts the speech.
  setSideband(lower) {
    if (lower === this.monitor.lower_sideband) return;
    this.tune(this.monitor.tune_hz + (lower ? 1 : -1) * (this.receiver.low_hz + this.receiver.high_hz), lower);
  }

  pick(hz) {
    const channel = this.channelAt(hz), carrier = this.channels[channel - 1]?.carrier;
    if (this.tuned) this.tune(Math.abs(carrier ?? hz), carrier < 0);
    else if (channel > 0) this.setMonitor({channel});
  }

  onReceiver({offsetX}) {
    const reach = 8, {tuned} = this;
    return tuned !== null && this.x(tuned.low_hz) - reach < offsetX && offsetX < this.x(tuned.high_hz) + reach;
  }

  listenTo(canvas) {
    let grip = null;
    const on = (name, handle) => canvas.addEventListener(name, event => this.plan && handle(event), {passive: false});
    on('pointerdown', event => {
      grip = {x: event.offsetX, low: this.low, tuneHz: this.onReceiver(event) && this.monitor.tune_hz, dragged: false};
      canvas.setPointerCapture(event.pointerId);
    });
    on('pointermove', event => {
      if (grip && (grip.dragged ||= Math.abs(event.offsetX - grip.x) > (grip.tuneHz ? 1 : 4))) {
        const draggedHz = (event.offsetX - grip.x) * this.span / canvas.clientWidth;
        if (grip.tuneHz) this.tune(grip.tuneHz + draggedHz);
        else this.look(grip.low - draggedHz, this.span);
      }
      canvas.classList.toggle('tuning', this.onReceiver(event));
      this.describe(this.hzAt(event));
    });
    on('pointerup', event => {
      if (grip && !grip.dragged) this.pick(this.hzAt(event));
      grip = null;
    });
    on('pointercancel', () => { grip = null; });
    on('wheel', event => {
      event.preventDefault();
      this.zoom(Math.exp(clamp(event.deltaY, -100, 100) / 300), this.hzAt(event));
    });
  }

  press(event) {
    const middle = this.low + this.span / 2, step = Math.max(this.span / 10, this.plan?.spacing_hz);
    const action = {
      '+': () => this.zoom(0.5, middle), '=': () => this.zoom(0.5, middle), '-': () => this.zoom(2, middle),
      ArrowLeft: () => this.look(this.low - step, this.span), ArrowRight: () => this.look(this.low + step, this.span),
      Home: () => this.look(0, Infinity), Enter: () => this.pick(middle), Escape: () => this.setMonitor({channel: 0, tune_hz: 0}),
    }[event.key];
    if (!action || !this.plan || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
    this.describe(this.low + this.span / 2);
  }

  describe(hz) {
    const words = [`${number(hz / 1000, 2)} kHz`], channel = this.channelAt(hz);
    const pilot = this.pilots.find(p => Math.abs(p.hz - hz) < this.span / 400);
    if (channel > 0) words.push(`channel ${channel}, ${this.channels[channel - 1].carrier > 0 ? 'upper' : 'lower'} sideband`);
    const block = this.plan.blocks.findLast(b => b.low_hz <= hz && hz < b.high_hz);
    if (block) words.push(spoken(block.name));
    if (pilot) words.push(`${pilot.name} of ${spoken(pilot.block)}`);
    write($('#pointer'), words.join(' · '));
  }

  add(sweep) {
    const columns = Uint8Array.from(atob(sweep.columns), letter => letter.charCodeAt(0));
    this.sweep = {...sweep, columns};
    if (document.hidden) return;
    if (sweep.low_hz === this.low && sweep.high_hz === this.low + this.span) this.waterfall.add(columns);
    this.draw();
  }

  x(hz) { return (hz - this.low) / this.span * this.width; }
  y(level) { return plotTop + (topDBm0 - Math.max(level, bottomDBm0)) / (topDBm0 - bottomDBm0) * (this.bottom - plotTop); }

  draw() {
    if (!this.plan) return;
    const {canvas, pen} = this, scale = devicePixelRatio;
    this.width = canvas.clientWidth;
    this.bottom = canvas.clientHeight - axisHeight;
    const width = Math.round(scale * this.width), height = Math.round(scale * canvas.clientHeight);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, {width, height});
    pen.setTransform(scale, 0, 0, scale, 0, 0);
    pen.clearRect(0, 0, this.width, canvas.clientHeight);
    pen.font = '11px system-ui, sans-serif';
    pen.textBaseline = 'middle';
    this.drawGrid();
    this.drawBlocks();
    this.drawTrace();
    this.drawChannel(this.circuit, 'A–B', colours.amber, 26);
    this.drawChannel(this.monitor.channel, `hearing ${this.monitor.channel}`, colours.ink, 40);
    this.drawReceiver();
    this.drawPilots();
    for (let level = 0; level > bottomDBm0; level -= 20) {
      const text = level ? number(level) : '0 dBm0';
      this.fill(colours.shade, 0, this.y(level) - 7, pen.measureText(text).width + 7, 14);
      this.label(text, 3, this.y(level), colours.dim, 'left');
    }
  }

  label(text, x, y, colour, align = 'center') {
    Object.assign(this.pen, {fillStyle: colour, textAlign: align});
    this.pen.fillText(text, x, y);
  }

  fill(colour, ...rectangle) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(...rectangle);
  }

  drawGrid() {
    for (let level = 0; level > bottomDBm0; level -= 20) this.fill(colours.grid, 0, Math.round(this.y(level)), this.width, 1);
    const least = this.span * 80 / this.width, decade = 10 ** Math.floor(Math.log10(least));
    const step = decade * [1, 2, 5, 10].find(factor => decade * factor >= least);
    for (let hz = Math.ceil(this.low / step) * step; hz < this.low + this.span; hz += step) {
      const x = Math.round(this.x(hz));
      this.fill(colours.grid, x, plotTop, 1, this.bottom - plotTop);
      if (x > 30 && x < this.width - 30) this.label(`${number(hz / 1000, step < 1000 ? 1 : 0)} kHz`, x, this.bottom + axisHeight / 2 + 1, colours.dim);
    }
  }

  // drawBlocks names the lowest rank that is wide enough to read and the rank above it or, at the top, below it.
  drawBlocks() {
    const readable = this.rows.findIndex(([b]) => this.x(b.high_hz) - this.x(b.low_hz) > 34);
    const lower = Math.max(Math.min(readable < 0 ? Infinity : readable, this.rows.length - 2), 0);
    this.rows.slice(lower, lower + 2).reverse().forEach((row, i) => {
      for (const b of row) {
        const left = Math.max(this.x(b.low_hz), 0), right = Math.min(this.x(b.high_hz), this.width), y = 2 + i * rowHeight;
        if (right <= left) continue;
        this.fill(colours.block, left + 0.5, y, right - left - 1, rowHeight - 2);
        if (right - left < 14) continue;
        const names = b.carrier ? [`channel ${b.name}`, b.name] : [spoken(b.name), brief(b.name), b.name.replace(/^\w+\./, '')];
        const name = names.find(text => this.pen.measureText(text).width < right - left - 4);
        if (name) this.label(name, (left + right) / 2, y + rowHeight / 2, colours.ink);
      }
    });
  }

  drawTrace() {
    if (!this.sweep) return this.label('Press Listen to start the line', this.width / 2, this.y(-50), colours.dim);
    const {low_hz, high_hz, columns} = this.sweep, height = Math.max(Math.round(this.bottom - plotTop), 1);
    const bars = this.bars.paint(columns.length, height, i => this.y(dbm0(columns[i])) - plotTop);
    this.pen.imageSmoothingEnabled = this.x(high_hz) - this.x(low_hz) < columns.length;
    this.pen.drawImage(bars, this.x(low_hz), plotTop, this.x(high_hz) - this.x(low_hz), height);
  }

  drawChannel(channelNumber, text, colour, depth) {
    const channel = this.channels[channelNumber - 1];
    if (!channel) return;
    const left = this.x(channel.low_hz), width = Math.max(this.x(channel.high_hz) - left, 1.5);
    this.fill(colour + (width > 8 ? '18' : '90'), left, plotTop, width, this.bottom - plotTop);
    this.label(text, left + (width > 70 ? width / 2 : width + 4), plotTop + depth, colour, width > 70 ? 'center' : 'left');
  }

  drawReceiver() {
    const {tuned} = this, height = this.bottom - plotTop;
    if (!tuned) return;
    const left = this.x(tuned.low_hz), width = Math.max(this.x(tuned.high_hz) - left, 2);
    this.fill(colours.ink + '30', left, plotTop, width, height);
    for (const edge of [left, left + width - 1]) this.fill(colours.ink, edge, plotTop, 1, height);
    this.fill(colours.amber, this.x(this.monitor.tune_hz) - 0.5, plotTop, 1, height);
    this.label('◂ drag ▸', left + width / 2, plotTop + 40, colours.ink);
  }

  // drawPilots marks the pilots, and names those that there is room for, the highest ranks first.
  drawPilots() {
    const taken = [];
    for (const pilot of this.pilots) {
      const x = this.x(pilot.hz), crowded = this.span / this.width > 1500 * 5 ** (pilot.rank - 1);
      if (x < 0 || x > this.width || crowded) continue;
      this.fill(colours.pilot, x - 1, plotTop, 2, 5);
      const text = this.span < 3e5 ? `${brief(pilot.block)} ${pilot.name}, ${number(pilot.hz / 1000, 2)}` : `${brief(pilot.block)} ${pilot.name}`;
      const half = this.pen.measureText(text).width / 2 + 5, middle = clamp(x, half + 44, this.width - half);
      if (taken.some(other => Math.abs(other.middle - middle) < other.half + half)) continue;
      taken.push({middle, half});
      this.label(text, middle, plotTop + 12, colours.pilot);
    }
  }
}
