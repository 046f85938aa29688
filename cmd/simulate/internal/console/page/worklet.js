// The audio thread. It sends each block of input to the simulator, and plays the answer a
// fixed number of frames after the input came. A late answer is dropped, so delay never grows.
const quantum = 128;
const slots = 512;
const tapeFrames = 32 * quantum;

registerProcessor('exchange', class extends AudioWorkletProcessor {
  frame = 0;
  lag = 0;
  answers = new Array(slots);
  serials = new Float64Array(slots).fill(-1);
  unanswered = 0;
  catchingUp = false;
  sounding = false;
  underruns = 0;
  tape = new Float32Array(2 * tapeFrames);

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
      } else if (data.lag !== this.lag) {
        this.lag = data.lag;
        this.sounding = false;
      }
    };
  }

  receive(data) {
    const serial = new Uint32Array(data, 0, 1)[0];
    this.serials[serial % slots] = serial;
    this.answers[serial % slots] = new Float32Array(data, 4);
    this.unanswered--;
  }

  process([[input]], [[left, right]]) {
    if (this.simulator && this.lag > 0) {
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
    const frame = this.frame - this.lag, serial = Math.floor(frame / this.block);
    const ready = frame >= 0 && this.serials[serial % slots] === serial;
    if (this.sounding && !ready) this.underruns++;
    this.sounding = ready;
    const stereo = this.answers[serial % slots], at = 2 * (frame % this.block);
    for (let i = 0; i < quantum; i++) {
      left[i] = ready ? stereo[at + 2 * i] : 0;
      right[i] = ready ? stereo[at + 2 * i + 1] : 0;
    }
  }

  record(left, right) {
    const at = this.frame % tapeFrames;
    for (let i = 0; i < quantum; i++) {
      this.tape[2 * (at + i)] = left[i];
      this.tape[2 * (at + i) + 1] = right[i];
    }
    if (at + quantum === tapeFrames) this.port.postMessage({played: this.tape, underruns: this.underruns});
  }
});
