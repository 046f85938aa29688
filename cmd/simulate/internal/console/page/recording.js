import {wavFile} from './wav.js';

// browserRateHz is the rate to which the browser decodes a file. It holds the channel's band with room to spare.
const browserRateHz = 16000;

// A Recording is a sound file of the listener's. The simulator reads and plays it, as the commands would. The page
// keeps it, to give it to each new session.
export class Recording {
  constructor(name, blob) {
    this.name = name;
    this.blob = blob;
  }

  // open copies a file into memory, since the browser will not read it again if it changes on the disk.
  static async open(file, maxBytes) {
    if (file.size > maxBytes) {
      throw new Error(`${file.name} is over ${maxBytes / 1e6} MB: use a shorter recording`);
    }
    const bytes = await file.arrayBuffer().catch(() => {
      throw new Error(`${file.name} cannot be read: it may be a folder, or have been moved`);
    });
    return new Recording(file.name, new Blob([bytes]));
  }

  // upload gives the recording to a session, and returns the warnings of its reader. If neither the simulator nor the
  // browser can read it, it throws the simulator's reason. It returns null if the session has gone.
  async upload(session) {
    const first = await this.#post(session, this.blob);
    if (first?.refusal === undefined) {
      return first?.warnings ?? null;
    }

    // The browser knows formats, such as Opus and AAC, that the simulator reads only where ffmpeg is installed.
    const decoded = await decodeInBrowser(this.blob).catch(() => null);
    const second = decoded && await this.#post(session, decoded);
    if (!second?.warnings) {
      throw new Error(first.refusal);
    }
    this.blob = decoded;
    return second.warnings;
  }

  // #post sends the bytes of a file, and returns either their warnings or their refusal, or null if the session has
  // gone.
  async #post(session, body) {
    const statusGone = 404;

    const query = new URLSearchParams({session, name: this.name});
    const response = await fetch(`recording?${query}`, {method: 'POST', body}).catch(() => null);
    if (response === null || response.status === statusGone) {
      return null;
    }
    if (response.ok) {
      return response.json();
    }
    const reason = await response.text();
    return {refusal: reason.trim()};
  }
}

// decodeInBrowser returns a sound file as WAV, with its channels averaged into one.
async function decodeInBrowser(blob) {
  const decoder = new OfflineAudioContext(1, 1, browserRateHz);
  const decoded = await decoder.decodeAudioData(await blob.arrayBuffer());

  const mono = new Float32Array(decoded.length);
  for (let channel = 0; channel < decoded.numberOfChannels; channel++) {
    decoded.getChannelData(channel).forEach((sample, i) => {
      mono[i] += sample / decoded.numberOfChannels;
    });
  }
  return wavFile(mono, 1, browserRateHz);
}
