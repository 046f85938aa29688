// The audio thread. It sends each block of input to the simulator, and plays the answer a set
// number of frames, the lag, after the input came. A late answer is dropped, and leaves a gap.
import {Limiter} from './limiter.js';

const quantum = 128;
const slots = 512;
const tapeFrames = 32 * quantum;
const tracks = 6;
const glide = 1 / (0.005 * sampleRate);

registerProcessor('exchange', class extends AudioWorkletProcessor {
  frame = 0;
  lag = 0;
  nextLag = 0;
  answers = new Array(slots);
  serials = new Float64Array(slots).fill(-1);
  unanswered = 0;
  catchingUp = false;
  sounding = false;
  underruns = 0;
  gains = new Float32Array(tracks).fill(1);
  nextGains = new Float32Array(tracks).fill(1);
  limiter = new Limiter(sampleRate);
  // What the page is told of: the sound, each track's energy, and the longest wait for an answer.
  tape = new Float32Array(2 * tapeFrames);
  energies = new Float64Array(tracks);
  slowest = 0;

  constructor({processorOptions}) {
    super();
    this.block = processorOptions.block;
    this.message = new ArrayBuffer(4 + 4 * this.block);
    this.serial = new Uint32Array(this.message, 0, 1);
    this.input = new Float32Array(this.message, 4);
    this.port.onmessage = ({data, ports}) => {
      if (ports.length > 0) {
        this.simulator = ports[0];
        this.simulator.onmessage = answer => this.receive(answer.data);
      }
      this.nextLag = data.lag ?? this.nextLag;
      if (data.gains) this.nextGains.set(data.gains);
    };
  }

  receive(data) {
    const serial = new Uint32Array(data, 0, 1)[0];
    this.serials[serial % slots] = serial;
    this.answers[serial % slots] = new Float32Array(data, 4);
    this.slowest = Math.max(this.slowest, this.frame - serial * this.block);
    this.unanswered--;
  }

  process([[input]], [[left, right]]) {
    if (this.simulator && this.nextLag > 0) {
      this.play(left, right);
      this.send(input);
      this.record(left, right);
      this.frame += quantum;
    }
    return true;
  }

  send(input) {
    const at = this.frame % this.block;
    if (input) this.input.set(input, at);
    else this.input.fill(0, at, at + quantum);
    if (at + quantum < this.block) return;
    // A simulator that is behind gets no more work until it has finished what it has.
    this.catchingUp = this.unanswered > (this.catchingUp ? 0 : this.lag / this.block);
    if (this.catchingUp) return;
    this.serial[0] = Math.floor(this.frame / this.block);
    this.simulator.postMessage(this.message);
    this.unanswered++;
  }

  play(left, right) {
    left.fill(0);
    right.fill(0);
    // A new lag repeats or skips a little of the sound, so fade from the one place to the other.
    const moving = this.lag !== this.nextLag;
    if (moving) this.mix(left, right, 1, -1 / quantum);
    this.lag = this.nextLag;
    const ready = moving ? this.mix(left, right, 0, 1 / quantum) : this.mix(left, right, 1, 0);
    if (this.sounding && !ready && this.frame >= this.lag) this.underruns++;
    this.sounding = ready;
    this.limiter.limit(left, right);
  }

  // mix adds in the tracks that are due, with a fade, and reports whether they have come.
  mix(left, right, fade, slope) {
    const frame = this.frame - this.lag, serial = Math.floor(frame / this.block);
    if (frame < 0 || this.serials[serial % slots] !== serial) return false;
    const answer = this.answers[serial % slots];
    for (let track = 0, at = 2 * (frame % this.block); at < answer.length; track++, at += 2 * this.block) {
      for (let i = 0; i < quantum; i++) {
        this.gains[track] += Math.min(Math.max(this.nextGains[track] - this.gains[track], -glide), glide);
        const l = answer[at + 2 * i], r = answer[at + 2 * i + 1], gain = this.gains[track] * (fade + slope * i);
        left[i] += gain * l;
        right[i] += gain * r;
        this.energies[track] += (l * l + r * r) / 2;
      }
    }
    return true;
  }

  record(left, right) {
    const at = this.frame % tapeFrames;
    for (let i = 0; i < quantum; i++) {
      this.tape[2 * (at + i)] = left[i];
      this.tape[2 * (at + i) + 1] = right[i];
    }
    if (at + quantum < tapeFrames) return;
    const powers = this.energies.map(energy => energy / tapeFrames);
    this.port.postMessage({played: this.tape, powers, slowest: this.slowest, underruns: this.underruns});
    this.energies.fill(0);
    this.slowest = 0;
  }
});
