import {clamp} from './format.js';

const headerBytes = 44;
const sampleBytes = 2;
// formatPCM is the WAV format's code for integer samples, and formatChunkBytes the size of the chunk that holds it.
const formatPCM = 1;
const formatChunkBytes = 16;
// fullScale is the greatest sample of 16 bits.
const fullScale = 32767;

// A LittleEndianWriter fills a buffer from its start.
class LittleEndianWriter {
  #at = 0;

  constructor(bytes) {
    this.view = new DataView(new ArrayBuffer(bytes));
  }

  text(ascii) {
    for (const letter of ascii) {
      this.view.setUint8(this.#at, letter.charCodeAt(0));
      this.#at++;
    }
  }

  int16(value) {
    this.view.setInt16(this.#at, value, true);
    this.#at += 2;
  }

  uint32(value) {
    this.view.setUint32(this.#at, value, true);
    this.#at += 4;
  }
}

// wavFile returns interleaved samples, whose full scale is 1, as a WAV file of 16 bits.
export function wavFile(samples, channels, rateHz) {
  const dataBytes = sampleBytes * samples.length;
  const sampleFrameBytes = sampleBytes * channels;
  const file = new LittleEndianWriter(headerBytes + dataBytes);

  file.text('RIFF');
  file.uint32(headerBytes + dataBytes - 8); // all that follows this number
  file.text('WAVE');

  file.text('fmt ');
  file.uint32(formatChunkBytes);
  file.int16(formatPCM);
  file.int16(channels);
  file.uint32(rateHz);
  file.uint32(sampleFrameBytes * rateHz);
  file.int16(sampleFrameBytes);
  file.int16(8 * sampleBytes);

  file.text('data');
  file.uint32(dataBytes);
  for (const sample of samples) {
    file.int16(Math.round(fullScale * clamp(sample, -1, 1)));
  }
  return new Blob([file.view], {type: 'audio/wav'});
}
