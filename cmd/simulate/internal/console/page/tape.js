const keptSeconds = 30;

// A Tape keeps the last half minute of what was played, in stereo.
export class Tape {
  written = 0;

  constructor(rate) {
    this.rate = rate;
    this.samples = new Int16Array(2 * keptSeconds * rate);
  }

  add(stereo) {
    for (const sample of stereo) this.samples[this.written++ % this.samples.length] = Math.round(32767 * sample);
  }

  get frames() { return this.written / 2; }

  // mono returns a frame's mean, from -1 to 1.
  mono(frame) {
    const at = 2 * frame % this.samples.length;
    return frame < 0 ? 0 : (this.samples[at] + this.samples[at + 1]) / 65536;
  }

  wav(seconds = keptSeconds) {
    const count = Math.min(this.written, 2 * seconds * this.rate);
    const file = new DataView(new ArrayBuffer(44 + 2 * count));
    let at = 0;
    const text = word => [...word].forEach(letter => file.setUint8(at++, letter.charCodeAt(0)));
    const short = value => { file.setInt16(at, value, true); at += 2; };
    const long = value => { file.setUint32(at, value, true); at += 4; };
    const pcm = 1, channels = 2, frameBytes = 4, bits = 16;
    text('RIFF'); long(file.byteLength - 8); text('WAVE');
    text('fmt '); long(16); short(pcm); short(channels); long(this.rate); long(frameBytes * this.rate); short(frameBytes); short(bits);
    text('data'); long(2 * count);
    for (let i = this.written - count; i < this.written; i++) short(this.samples[i % this.samples.length]);
    return new Blob([file], {type: 'audio/wav'});
  }
}
