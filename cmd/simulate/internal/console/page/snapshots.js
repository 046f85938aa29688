import {$, all, write} from './dom.js';

// Snapshots are two sets of a scenario and its edits. The controls work on one, and the other waits.
export class Snapshots {
  #buttons = all('#snapshots [role=group] button');
  #titleOf;

  // titleOf returns the name of a key's control.
  constructor(call, titleOf) {
    this.#titleOf = titleOf;
    this.#buttons.forEach((button, i) => button.addEventListener('click', () => call.flipTo(i + 1)));
    $('#undo').addEventListener('click', () => call.recall({scenario: call.setup.scenario, edits: {}}));
  }

  show(setup) {
    this.#buttons.forEach((button, i) => {
      button.ariaPressed = i + 1 === setup.snapshot;
    });
    write($('#snapshots .note'), this.#describeDifference(setup, setup.other ?? setup));
  }

  #describeDifference(one, other) {
    if (one.scenario !== other.scenario) {
      return `The other has the scenario ${other.scenario}`;
    }
    const keys = Object.keys({...one.edits, ...other.edits});
    const differing = keys.filter(key => one.edits[key] !== other.edits[key]);
    return differing.length > 0 ? `They differ in: ${differing.map(this.#titleOf).join('; ')}` : 'The two are the same';
  }
}
