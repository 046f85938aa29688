// The audio thread, which is a jitter buffer with a fixed delay. It sends each chunk of input to the simulator, and
// plays the answer a set number of samples, the lag, after the input came. A late answer is dropped, and leaves a
// gap. So the delay cannot build up.
//
// A message, either way, is a 32-bit serial number and then float32 samples. An answer has a chunk of interleaved
// stereo.

// quantum is how many samples the browser asks for at a time. A chunk and the lag are multiples of it.
const quantum = 128;
// keptAnswers is the length of the ring of answers. Chunks last at least 5 ms, so it outlasts the longest lag, 2 s.
const keptAnswers = 512;
// reportSamples is the time between two reports to the page: about 85 ms.
const reportSamples = 32 * quantum;
const serialBytes = 4;

class Exchange extends AudioWorkletProcessor {
  // now counts the samples that have been played.
  now = 0;
  lag = 0;
  wantedLag = 0;

  // answers holds the serial number and the samples of each, at that number modulo its length.
  answers = new Array(keptAnswers).fill(null);
  // sounding says that the last quantum had its answer in time, and underruns counts the gaps.
  sounding = false;
  inGap = false;
  underruns = 0;
  // expectedFrom is the first sample of the input whose answer is awaited. The silence before that is no gap.
  expectedFrom = 0;

  // These cover the time since the last report: the sound, and the longest wait for an answer.
  played = new Float32Array(2 * reportSamples);
  longestWait = 0;

  constructor({processorOptions}) {
    super();
    this.chunkSamples = processorOptions.chunkSamples;
    this.message = new ArrayBuffer(serialBytes + Float32Array.BYTES_PER_ELEMENT * this.chunkSamples);
    this.messageSerial = new Uint32Array(this.message, 0, 1);
    this.messageSamples = new Float32Array(this.message, serialBytes);
    this.port.onmessage = ({data}) => this.obey(data);
  }

  // obey takes an instruction from the page.
  obey({simulatorPort, lag, discard}) {
    if (simulatorPort) {
      this.simulatorPort = simulatorPort;
      simulatorPort.onmessage = ({data}) => this.receive(data);
    }
    this.wantedLag = lag ?? this.wantedLag;

    if (discard) {
      this.answers.fill(null);
      this.sounding = false;
      this.expectedFrom = this.now;
    }
  }

  // receive keeps an answer until it is due.
  receive(message) {
    const [serial] = new Uint32Array(message, 0, 1);
    this.answers[serial % keptAnswers] = {serial, samples: new Float32Array(message, serialBytes)};
    this.longestWait = Math.max(this.longestWait, this.now - serial * this.chunkSamples);
  }

  // process is called by the browser for each quantum. input is undefined if nothing is connected.
  process([[input]], [[left, right]]) {
    if (this.simulatorPort && this.wantedLag > 0) {
      this.play(left, right);
      this.send(input);
      this.report(left, right);
      this.now += quantum;
    }
    return true;
  }

  // send adds a quantum to the chunk of input, and sends that if it is full.
  send(input) {
    const offset = this.now % this.chunkSamples;
    if (input) {
      this.messageSamples.set(input, offset);
    } else {
      this.messageSamples.fill(0, offset, offset + quantum);
    }

    if (offset + quantum === this.chunkSamples) {
      this.messageSerial[0] = Math.floor(this.now / this.chunkSamples);
      this.simulatorPort.postMessage(this.message);
    }
  }

  // play fills a quantum of the output with the sound that is due, and counts a gap if one begins.
  play(left, right) {
    left.fill(0);
    right.fill(0);

    let isInTime;
    if (this.lag === this.wantedLag) {
      isInTime = this.mix(left, right, 1, 1);
    } else {
      // A new lag repeats or skips a little of the sound, so cross-fade from the one place to the other.
      this.mix(left, right, 1, 0);
      this.lag = this.wantedLag;
      isInTime = this.mix(left, right, 0, 1);
    }

    const isGap = !isInTime && this.now - this.lag >= this.expectedFrom;
    if (isGap && !this.inGap) {
      this.underruns++;
    }
    this.inGap = isGap;
    this.sounding = isInTime;
  }

  // mix adds the sound that is due to the output, under a linear fade. It reports whether that has come.
  mix(left, right, fadeFrom, fadeTo) {
    const due = this.now - this.lag;
    const serial = Math.floor(due / this.chunkSamples);
    const answer = this.answers[serial % keptAnswers];
    if (due < 0 || answer?.serial !== serial) {
      return false;
    }

    const {samples} = answer;
    const start = 2 * (due % this.chunkSamples);
    const fadeStep = (fadeTo - fadeFrom) / quantum;
    for (let i = 0; i < quantum; i++) {
      const weight = fadeFrom + fadeStep * i;
      left[i] += weight * samples[start + 2 * i];
      right[i] += weight * samples[start + 2 * i + 1];
    }
    return true;
  }

  // report keeps a quantum of the output for the page, and sends it the report if that is complete.
  report(left, right) {
    const offset = this.now % reportSamples;
    for (let i = 0; i < quantum; i++) {
      this.played[2 * (offset + i)] = left[i];
      this.played[2 * (offset + i) + 1] = right[i];
    }
    if (offset + quantum < reportSamples) {
      return;
    }

    this.port.postMessage({
      played: this.played,
      longestWaitMs: 1000 * this.longestWait / sampleRate,
      sounding: this.sounding,
      inGap: this.inGap,
      underruns: this.underruns,
    });
    this.longestWait = 0;
  }
}

registerProcessor('exchange', Exchange);
