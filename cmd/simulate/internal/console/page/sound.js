import {Buffer} from './buffer.js';
import {Tape} from './tape.js';

// quantum is how many samples the browser's audio thread works on at a time.
const quantum = 128;
// minChunkS is the least sound that is sent in one message.
const minChunkS = 0.005;
// stoppedAfterMs is how long the sound card's clock may stand still before the browser is taken to have stopped it.
const stoppedAfterMs = 1500;
// brokenForMs is how long after a gap the sound still counts as broken.
const brokenForMs = 4000;
// starvedAfterS is the length of a gap that the listener must be told of, even if it is the first.
const starvedAfterS = 1;
// latencyToleranceMs is a change of the device's latency too small to hear. Each new figure rebuilds the line.
const latencyToleranceMs = 5;

// Sound is the page's side of the sound card: the input, the output, and the buffering between them. The samples
// themselves pass through worklet.js.
export class Sound {
  // running says that the listener wants sound, and stopped that the browser gives none all the same.
  running = false;
  stopped = false;
  // sounding says that the simulator's answers are coming in time, and underruns counts the gaps.
  sounding = false;
  underruns = 0;
  // lagMs is the time from the page's input to its output.
  lagMs = 0;
  buffer = new Buffer(false);

  // These are null until the sound is first started.
  context = null;
  node = null;
  tape = null;
  // These are null unless the microphone is in use: its track, and the node that it feeds.
  microphone = null;
  source = null;

  #simulator;
  // #opening is the promise of the context, once one has been asked for.
  #opening = null;
  #hasFailed = false;
  // #clock has the sound card's time when it was last seen to move, and the page's own time then.
  #clock = {seconds: 0, seenAt: 0};
  #lastUnderrunAt = -Infinity;
  // #gapS is how long the present gap has lasted.
  #gapS = 0;
  // #inputChoices counts the choices of input, so that a microphone that opens too late can be closed.
  #inputChoices = 0;

  #chunkSamples = 0;
  #chosenLagMs = 0;
  // #converterMs is the delay of the simulator's rate conversion, or null until it has said.
  #converterMs = null;
  // #deviceMs is the delay outside the lag, and #bufferingMs the whole that the simulator was last told.
  #deviceMs = -Infinity;
  #bufferingMs = null;

  constructor(simulator) {
    this.#simulator = simulator;
  }

  // playing reports whether the sound card is running.
  get playing() {
    return this.running && !this.stopped;
  }

  // broken reports whether the sound is in a gap, or has lately had one.
  get broken() {
    return this.playing && performance.now() - this.#lastUnderrunAt < brokenForMs;
  }

  // starved reports whether the sound has been in one gap for a long time.
  get starved() {
    return this.broken && this.#gapS > starvedAfterS;
  }

  // start opens the sound card if need be, and asks for it to run. It does not wait for that, which may never happen.
  async start() {
    if (this.stopped || this.context?.state === 'closed') {
      this.#close();
    }
    this.running = true;
    this.stopped = false;
    this.#clock.seenAt = performance.now();

    this.#opening ??= this.#open();
    try {
      await this.#opening;
    } catch (error) {
      this.running = false;
      this.#close();
      throw error;
    }
    if (this.running) {
      this.context.resume();
    }
  }

  pause() {
    this.running = false;
    this.stopped = false;
    this.closeMicrophone();
    if (this.context !== null && this.context.state !== 'closed') {
      this.context.suspend();
    }
  }

  // watchClock sets stopped. A browser may stop the sound when a device goes or another program takes it, and need
  // not say so. But its clock then stands still.
  watchClock() {
    const seconds = this.context?.currentTime ?? 0;
    if (seconds !== this.#clock.seconds) {
      this.#clock = {seconds, seenAt: performance.now()};
    }
    const standsStill = performance.now() - this.#clock.seenAt > stoppedAfterMs;
    this.stopped = this.running && (standsStill || this.#hasFailed);
  }

  // announce tells a new session the sample rate, after which it takes sound.
  announce() {
    if (this.node !== null) {
      this.#bufferingMs = null;
      this.#simulator.tell({rate_hz: Math.round(this.context.sampleRate)});
    }
  }

  // setConverterDelay takes the simulator's answer to the sample rate.
  setConverterDelay(ms) {
    this.#converterMs = ms;
    this.#setLag();
  }

  // chooseLag sets the buffer, or with 0 lets it be chosen from the time that answers take.
  chooseLag(ms) {
    this.#chosenLagMs = ms;
    this.#setLag();
  }

  // forgetWaits starts the choice of the buffer afresh.
  forgetWaits() {
    this.buffer = new Buffer(this.microphone !== null);
    this.#setLag();
  }

  // discard drops the sound that waits in the buffer, which a change made during a pause has outdated.
  discard() {
    this.node?.port.postMessage({discard: true});
  }

  // openMicrophone makes that the input. onLost is called if it goes.
  async openMicrophone(onLost) {
    this.closeMicrophone();
    const choice = this.#inputChoices;
    const stream = await navigator.mediaDevices.getUserMedia({
      audio: {echoCancellation: false, autoGainControl: false, noiseSuppression: false, latency: 0},
    });
    await this.#opening;

    const [track] = stream.getAudioTracks();
    if (choice !== this.#inputChoices) {
      track.stop();
      return;
    }
    track.onended = onLost;
    this.microphone = track;
    this.source = this.context.createMediaStreamSource(stream);
    this.source.connect(this.node);
    this.forgetWaits();
  }

  closeMicrophone() {
    this.#inputChoices++;
    if (this.microphone === null) {
      return;
    }
    this.microphone.stop();
    this.source.disconnect();
    this.microphone = null;
    this.source = null;
    this.forgetWaits();
  }

  // #open makes the audio context and its one node, and joins that to the simulator.
  async #open() {
    if (!isSecureContext) {
      throw new Error('A browser gives live sound only to a page on localhost. ' +
        'Reach this one through a tunnel, such as ssh -L');
    }
    const context = new AudioContext({latencyHint: 'interactive'});
    this.context = context;
    await context.audioWorklet.addModule('worklet.js');

    this.#chunkSamples = roundUpToQuantum(minChunkS * context.sampleRate);
    const node = new AudioWorkletNode(context, 'exchange', {
      channelCount: 1,
      channelCountMode: 'explicit',
      outputChannelCount: [2],
      processorOptions: {chunkSamples: this.#chunkSamples},
    });
    node.port.onmessage = ({data}) => this.#takeReport(data);
    node.onprocessorerror = () => {
      this.#hasFailed = true;
    };
    node.connect(context.destination);
    this.node = node;

    if (this.tape?.rateHz !== context.sampleRate) {
      this.tape = new Tape(context.sampleRate);
    }
    const {port1, port2} = new MessageChannel();
    this.#simulator.connectSound(port1);
    node.port.postMessage({simulatorPort: port2}, [port2]);
    this.announce();
  }

  // #close gives up the audio context, so that the next start makes another, on whichever device there is by then.
  #close() {
    this.closeMicrophone();
    this.node?.port.close();
    if (this.context !== null && this.context.state !== 'closed') {
      this.context.close();
    }
    this.context = null;
    this.node = null;
    this.underruns = 0;
    this.#opening = null;
    this.#hasFailed = false;
    this.#converterMs = null;
  }

  // #takeReport takes what the audio thread has played since its last report.
  #takeReport({played, longestWaitMs, sounding, inGap, underruns}) {
    if (underruns > this.underruns || inGap) {
      this.#lastUnderrunAt = performance.now();
    }
    const reportedS = played.length / 2 / this.tape.rateHz;
    this.#gapS = inGap ? this.#gapS + reportedS : 0;
    this.underruns = underruns;
    this.sounding = sounding;
    this.tape.add(played);
    this.buffer.note(reportedS, longestWaitMs);

    // A browser learns its output's latency only as it plays, and the device may change.
    this.#setLag();
  }

  // #setLag sets the time from input to output, and tells the simulator the whole buffering, if that has changed.
  #setLag() {
    if (this.node === null || this.#converterMs === null) {
      return;
    }
    const {sampleRate, baseLatency, outputLatency = 0} = this.context;
    const inputLatency = this.microphone?.getSettings().latency ?? 0;
    const deviceMs = 1000 * (inputLatency + baseLatency + outputLatency) + this.#converterMs;
    if (Math.abs(deviceMs - this.#deviceMs) > latencyToleranceMs) {
      this.#deviceMs = deviceMs;
    }

    const wantedMs = this.#chosenLagMs || this.buffer.ms;
    const lag = roundUpToQuantum(wantedMs / 1000 * sampleRate);
    this.lagMs = 1000 * lag / sampleRate;

    const bufferingMs = this.#deviceMs + this.lagMs;
    if (bufferingMs !== this.#bufferingMs) {
      this.#bufferingMs = bufferingMs;
      this.node.port.postMessage({lag});
      this.#simulator.limitBacklog(lag / this.#chunkSamples);
      this.#simulator.tell({buffering_ms: bufferingMs});
    }
  }
}

const roundUpToQuantum = samples => quantum * Math.ceil(samples / quantum);
