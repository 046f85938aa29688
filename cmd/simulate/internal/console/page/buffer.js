import {clamp} from './format.js';

// Recordings can be made well ahead. A live talker starts with a buffer that is safe on most machines.
const aheadMs = 400, longestMs = 2000;
const searchMs = 160, longestLiveMs = 500;
// The first answers are slow, while the browser opens the microphone and the line is built.
const startS = 2, searchS = 8, memoryS = 300;
// Slow answers are rare, so the slowest so far is not the slowest to come. The buffer is set to the
// first of these times the slowest, and set again when it has strayed outside the others.
const margin = 2.5, leastMargin = 1.5, mostMargin = 4;

// A Buffer chooses how long the page waits for the simulator's answers, from how long they take.
export class Buffer {
  constructor(live) {
    this.live = live;
    this.ms = live ? searchMs : aheadMs;
    this.searching = live;
    this.seconds = 0;
    this.slowestMs = []; // in each second
  }

  // note takes the slowest answer in the last so many seconds of sound.
  note(seconds, answerMs) {
    const second = Math.floor(this.seconds += seconds), at = second % memoryS;
    if (second < startS) return;
    this.slowestMs[at] = Math.max(answerMs, second === this.second ? this.slowestMs[at] : 0);
    this.second = second;
    // A short watch has seen less of the worst than a long one would.
    const doubt = Math.max(memoryS / Math.max(second, searchS), 1) ** 0.25;
    const slowestMs = doubt * this.slowestMs.reduce((a, b) => Math.max(a, b)), found = this.searching && second >= searchS;
    if (found) this.searching = false;
    if (found || this.ms < leastMargin * slowestMs || this.ms > mostMargin * slowestMs && !this.searching) {
      this.ms = this.live ? Math.min(margin * slowestMs, longestLiveMs) : clamp(margin * slowestMs, aheadMs, longestMs);
    }
  }
}
