import {$, all, write} from './format.js';

// Snapshots are two sets of a scenario and its edits. The controls work on one, and the other waits.
export class Snapshots {
  slot = 0;
  other = null;
  buttons = all('#snapshots [role=group] button');

  // flip puts away the settings that are in use, and returns the others. At first they are a copy.
  flip({scenario, edits}) {
    const recalled = this.other ?? {scenario, edits};
    this.other = {scenario, edits};
    this.slot = 1 - this.slot;
    return recalled;
  }

  show({scenario, edits}) {
    this.buttons.forEach((button, i) => { button.ariaPressed = i === this.slot; });
    const other = this.other ?? {scenario, edits};
    const keys = Object.keys({...edits, ...other.edits}).filter(key => edits[key] !== other.edits[key]);
    const difference = other.scenario === scenario ? keys.join(', ') : 'the scenario';
    write($('#snapshots .note'), difference ? `They differ in ${difference}` : 'The two are the same');
  }
}
