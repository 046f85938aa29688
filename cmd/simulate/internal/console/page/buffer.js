import {clamp} from './format.js';

// These are design values.

// Recordings can be simulated well ahead, so their buffer stays between these.
const minRecordedMs = 400;
const maxRecordedMs = 2000;
// A live talker starts with a buffer that is safe on most machines, and never has more than the second of these.
const firstLiveMs = 160;
const maxLiveMs = 500;

// ignoredS is the time at the start in which answers are slow, while the microphone opens and the line is built.
const ignoredS = 2;
// searchS is how long a live talker's first buffer is kept, unless it proves too short.
const searchS = 8;
// memoryS is how long a slow answer is remembered.
const memoryS = 300;

// Slow answers are rare, so the slowest so far is not the slowest to come. The buffer is set to margin times the
// slowest, and set again when that ratio has strayed outside the other two.
const margin = 2.5;
const minMargin = 1.5;
const maxMargin = 4;

// A Buffer chooses how long the page waits for the simulator's answers. It follows the greatest wait in a sliding
// window, with hysteresis, since each change of length is heard.
export class Buffer {
  #seconds = 0;
  // #longestMs is a ring that has the longest wait in each second, and #second is the latest that it has.
  #longestMs = new Float64Array(memoryS);
  #second = -1;

  // isLive says that the listener talks into a microphone, and so hears the buffer as delay.
  constructor(isLive) {
    this.isLive = isLive;
    this.searching = isLive;
    this.ms = isLive ? firstLiveMs : minRecordedMs;
  }

  // note takes the longest wait for an answer in the last so many seconds of sound.
  note(seconds, waitMs) {
    this.#seconds += seconds;
    const second = Math.floor(this.#seconds);
    if (second < ignoredS) {
      return;
    }

    const slot = second % memoryS;
    const earlierMs = second === this.#second ? this.#longestMs[slot] : 0;
    this.#longestMs[slot] = Math.max(earlierMs, waitMs);
    this.#second = second;

    // A short watch has seen less of the worst than a full one would. The fourth root is a rule of thumb.
    const unseenFactor = Math.max(memoryS / Math.max(second, searchS), 1) ** 0.25;
    const longestMs = unseenFactor * Math.max(...this.#longestMs);

    const searchEnds = this.searching && second >= searchS;
    if (searchEnds) {
      this.searching = false;
    }
    const isTooShort = this.ms < minMargin * longestMs;
    const isTooLong = this.ms > maxMargin * longestMs && !this.searching;
    if (searchEnds || isTooShort || isTooLong) {
      const wantedMs = margin * longestMs;
      this.ms = this.isLive ? Math.min(wantedMs, maxLiveMs) : clamp(wantedMs, minRecordedMs, maxRecordedMs);
    }
  }
}
