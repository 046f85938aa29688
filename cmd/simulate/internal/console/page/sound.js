import {Buffer} from './buffer.js';
import {Tape} from './tape.js';

const quantum = 128;
const maxFileMB = 50;
const maxFileMinutes = 10;

// Sound is the page's side of the sound card: the input, the output and the buffering between.
export class Sound {
  running = false;
  underruns = 0;
  lastUnderrun = -Infinity;
  converterMs = 0;
  fixedMs = -Infinity;
  chosenLagMs = 0;
  choices = 0;
  lagMs = 0;
  buffer = new Buffer(false);
  // powers has the mean square of each track, before it is mixed.
  powers = [];

  // ask sends a request to the simulator.
  constructor(ask) {
    this.ask = ask;
  }

  async start() {
    await (this.opened ??= this.open());
    await this.context.resume();
    this.running = true;
  }

  async stop() {
    this.running = false;
    this.disconnect();
    await this.context?.suspend();
  }

  async open() {
    if (!isSecureContext) throw new Error('A browser gives live sound only to a page on localhost. Reach this one through a tunnel, such as ssh -L.');
    const context = this.context = new AudioContext({latencyHint: 'interactive'});
    await context.audioWorklet.addModule('worklet.js');
    this.block = quantum * Math.ceil(0.005 * context.sampleRate / quantum);
    this.node = new AudioWorkletNode(context, 'exchange', {
      channelCount: 1, channelCountMode: 'explicit', outputChannelCount: [2], processorOptions: {block: this.block},
    });
    this.tape = new Tape(context.sampleRate);
    this.node.port.onmessage = ({data}) => {
      this.tape.add(data.played);
      if (data.underruns > this.underruns) this.lastUnderrun = performance.now();
      this.underruns = data.underruns;
      this.powers = data.powers;
      this.buffer.note(data.played.length / 2 / context.sampleRate, 1000 * data.slowest / context.sampleRate);
      // A browser learns its output's latency only as it plays, and the device may change.
      this.retime();
    };
    const {port1, port2} = new MessageChannel();
    this.ask({rate_hz: Math.round(context.sampleRate)}, [port1]);
    this.node.port.postMessage({gains: this.gains}, [port2]);
    this.node.connect(context.destination);
  }

  // mix sets the gain of each track.
  mix(gains) {
    this.gains = gains;
    this.node?.port.postMessage({gains});
  }

  // connect chooses the input. If lost is called, the microphone has gone.
  async connect(voice, lost) {
    this.disconnect();
    const choice = this.choices;
    if (voice === 'microphone') {
      const stream = await navigator.mediaDevices.getUserMedia({
        audio: {echoCancellation: false, autoGainControl: false, noiseSuppression: false, latency: 0},
      });
      const [track] = stream.getAudioTracks();
      if (choice !== this.choices) return track.stop();
      this.microphone = track;
      track.onended = lost;
      this.source = this.context.createMediaStreamSource(stream);
    } else if (voice === 'playback') {
      this.source = new AudioBufferSourceNode(this.context, {buffer: this.recording, loop: true});
      this.source.start();
    }
    this.source?.connect(this.node);
    this.buffer = new Buffer(voice === 'microphone');
    this.retime();
  }

  disconnect() {
    this.choices++;
    this.microphone?.stop();
    this.source?.stop?.();
    this.source?.disconnect();
    this.microphone = this.source = null;
  }

  // load decodes a file here in the page. It reaches the simulator as a microphone would.
  async load(file) {
    if (file.size > maxFileMB * 1e6) throw new Error(`${file.name} is over ${maxFileMB} MB: use a shorter recording.`);
    const sampleRate = 48000, decoder = new OfflineAudioContext(1, 1, sampleRate);
    const decoded = await decoder.decodeAudioData(await file.arrayBuffer()).catch(() => {
      throw new Error(`This browser cannot read ${file.name} as sound: try a WAV file.`);
    });
    if (decoded.duration > 60 * maxFileMinutes) throw new Error(`${file.name} is over ${maxFileMinutes} minutes long: use a shorter recording.`);
    // A second of silence lets the last echo be heard before the recording repeats.
    this.recording = new AudioBuffer({sampleRate, numberOfChannels: decoded.numberOfChannels, length: decoded.length + sampleRate});
    for (let c = 0; c < decoded.numberOfChannels; c++) this.recording.copyToChannel(decoded.getChannelData(c), c);
  }

  // retime sets the lag from input to output, and tells the simulator the whole buffering.
  retime() {
    if (!this.converterMs) return;
    const {sampleRate, baseLatency, outputLatency = 0} = this.context;
    const inputLatency = this.microphone?.getSettings().latency ?? 0;
    const fixedMs = 1000 * (inputLatency + baseLatency + outputLatency) + this.converterMs;
    // Each new figure rebuilds the line, so ignore a wobble too small to hear.
    if (Math.abs(fixedMs - this.fixedMs) > 5) this.fixedMs = fixedMs;
    const lag = quantum * Math.ceil((this.chosenLagMs || this.buffer.ms) / 1000 * sampleRate / quantum);
    this.lagMs = 1000 * lag / sampleRate;
    const ms = this.fixedMs + this.lagMs;
    if (ms === this.bufferingMs) return;
    this.node.port.postMessage({lag});
    this.ask({buffering_ms: this.bufferingMs = ms});
  }
}
