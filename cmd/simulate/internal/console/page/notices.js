import {$, make, write} from './dom.js';

// Notices are the lines at the foot of the window. A fault has happened, and is listed until it is dismissed. The
// condition and the warnings are shown for as long as they are true.
export class Notices {
  // #faults has the text of each, and the subject of the request that it refused, if any.
  #faults = [];

  constructor() {
    $('#dismiss').addEventListener('click', () => this.#showFaults([]));

    // The browser must not scroll a control that has the focus to a place behind them.
    const keepClear = () => {
      document.documentElement.style.scrollPaddingBottom = `${$('#notices').offsetHeight}px`;
    };
    new ResizeObserver(keepClear).observe($('#notices'));
  }

  // addFaults lists some faults. With a subject, they take the place of that subject's earlier ones.
  addFaults(texts, subject) {
    const isOutdated = fault => texts.includes(fault.text) || subject !== undefined && fault.subject === subject;
    const kept = this.#faults.filter(fault => !isOutdated(fault));
    if (texts.length > 0 || kept.length < this.#faults.length) {
      this.#showFaults([...kept, ...texts.map(text => ({text, subject}))]);
    }
  }

  // showCondition says why the sound is not as it should be. An empty text says that it is.
  showCondition(text) {
    write($('#strain'), text);
  }

  showWarnings(warnings) {
    write($('#warnings'), warnings.map(text => `${text}.`).join(' '));
  }

  #showFaults(faults) {
    this.#faults = faults;
    $('#notice').replaceChildren(...faults.map(({text}) => make('li', {}, `${text}.`)));
    $('#dismiss').hidden = faults.length === 0;
  }
}
