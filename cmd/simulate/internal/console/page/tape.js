import {wavFile} from './wav.js';

const keptSeconds = 30;

// A Tape keeps the last half minute of what was played, as interleaved stereo in a ring buffer.
export class Tape {
  // written counts the samples that it has ever been given, of both channels.
  written = 0;

  constructor(rateHz) {
    this.rateHz = rateHz;
    this.samples = new Float32Array(2 * keptSeconds * rateHz);
  }

  add(stereo) {
    const start = this.written % this.samples.length;
    const roomToEnd = this.samples.length - start;
    this.samples.set(stereo.subarray(0, roomToEnd), start);
    this.samples.set(stereo.subarray(roomToEnd), 0);
    this.written += stereo.length;
  }

  // length counts the samples of one channel that it has ever been given.
  get length() {
    return this.written / 2;
  }

  // mono returns the mean of the two channels at an index, counted like length. Before the start it is silent.
  mono(index) {
    if (index < 0) {
      return 0;
    }
    const left = 2 * index % this.samples.length;
    return (this.samples[left] + this.samples[left + 1]) / 2;
  }

  // wav returns the last so many seconds as a file.
  wav(seconds = keptSeconds) {
    const latest = new Float32Array(Math.min(this.written, 2 * seconds * this.rateHz));
    const first = this.written - latest.length;
    for (let i = 0; i < latest.length; i++) {
      latest[i] = this.samples[(first + i) % this.samples.length];
    }
    return wavFile(latest, 2, this.rateHz);
  }
}
