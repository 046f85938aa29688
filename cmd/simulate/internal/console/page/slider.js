import {make} from './dom.js';
import {clamp, roundUpToSeries} from './format.js';
import {onRangeInput} from './range.js';

// A range this wide, in its key's unit, follows a square law. Otherwise its useful part would be a few pixels long.
const minSquareLawRange = 1000;
// These are about how many presses of an arrow key cross a linear range, and the first part of a square-law one.
const linearKeySteps = 100;
const squareLawKeySteps = 500;
// stepsOfKey says how many steps each key of the keyboard moves.
const stepsOfKey = new Map([
  ['ArrowLeft', -1],
  ['ArrowDown', -1],
  ['ArrowRight', 1],
  ['ArrowUp', 1],
  ['PageDown', -10],
  ['PageUp', 10],
]);

// A Slider is a range input, and a box that shows its value, in which any other may be typed. A value is text: a
// number, or "off", which stands at one end of a range that has it.
export class Slider {
  #scale;
  #isSquareLaw;
  #value = '';
  // #keyedValue is the last that the keyboard asked for, or null. The next key goes on from there, even if that was
  // refused, so that the keys can cross a part of the range that the call cannot have.
  #keyedValue = null;
  #isBeingTyped = false;
  #onChange;

  // onChange is given each value that the listener chooses.
  constructor({key, label, title, slider: scale}, onChange) {
    const {min, max, step, unit} = scale;
    this.#scale = scale;
    this.#isSquareLaw = max - min >= minSquareLawRange;
    this.#onChange = onChange;

    this.range = make('input', {type: 'range', name: key, min, max, step, ariaLabel: title});
    this.box = make('input', {type: 'text', className: 'value', ariaLabel: `${title}, in ${unit}`});
    this.box.autocomplete = 'off';
    this.inputs = [this.range, this.box];
    const unitText = make('span', {className: 'unit'}, unit);
    this.element = make('div', {className: 'slider'}, make('span', {}, label), this.box, unitText, this.range);

    onRangeInput(this.range, () => {
      this.#keyedValue = null;
      this.#choose(this.#valueAt(this.range.valueAsNumber));
    });
    this.range.addEventListener('blur', () => {
      this.#keyedValue = null;
    });
    this.range.addEventListener('keydown', event => this.#press(event));
    this.#listenToBox();
  }

  show(value) {
    this.#value = value;
    this.range.ariaValueText = value;
    // A thumb that already stands for the value stays under the pointer.
    if (value !== this.#valueAt(this.range.valueAsNumber)) {
      this.range.value = this.#positionOf(value);
    }
    if (!this.#isBeingTyped) {
      this.box.value = value;
    }
  }

  #listenToBox() {
    this.box.addEventListener('input', () => {
      this.#isBeingTyped = true;
    });
    this.box.addEventListener('change', () => {
      this.#isBeingTyped = false;
      this.#onChange(this.box.value.trim().replace('−', '-'));
    });
    this.box.addEventListener('blur', () => {
      this.#isBeingTyped = false;
    });
  }

  #choose(value) {
    this.show(value);
    this.#onChange(value);
  }

  // #valueAt returns the value at a position of the range. Under the square law it has three significant figures.
  #valueAt(position) {
    const {max, step, off} = this.#scale;
    if (position === off) {
      return 'off';
    }
    if (!this.#isSquareLaw) {
      return String(position);
    }
    const exact = position * Math.abs(position) / max;
    const resolution = step / 10;
    const rounded = resolution * Math.round(exact / resolution);
    return String(Number(rounded.toPrecision(3)));
  }

  // #positionOf is the inverse of #valueAt.
  #positionOf(value) {
    if (value === 'off') {
      return this.#scale.off;
    }
    const x = Number(value);
    return this.#isSquareLaw ? Math.sign(x) * Math.sqrt(Math.abs(x) * this.#scale.max) : x;
  }

  // #press moves the value for a key of the keyboard. The browser would move the position by its own step, which is
  // too fine to hear and, under the square law, may not change the value at all.
  #press(event) {
    const steps = stepsOfKey.get(event.key);
    if (steps === undefined || event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    event.preventDefault();

    const {min, max, off} = this.#scale;
    const value = this.#keyedValue ?? this.#value;
    const from = value === 'off' ? off : clamp(Number(value), min, max);
    const step = this.#keyStep(from, Math.sign(steps));

    // Off lies just outside the numbers, and the steps from it should be round ones.
    const start = value === 'off' ? step * Math.round(from / step) : from;
    const moved = Number((start + steps * step).toPrecision(10)); // without the error of binary fractions
    const to = clamp(moved, min, max);
    this.#keyedValue = to === off ? 'off' : String(to);
    this.#choose(this.#keyedValue);
  }

  // #keyStep returns a round step for a key that moves from a value, up or down. Under the square law it grows to one
  // in the value's second figure.
  #keyStep(from, direction) {
    const span = this.#scale.max - this.#scale.min;
    if (!this.#isSquareLaw) {
      return roundUpToSeries(span / linearKeySteps);
    }
    const least = roundUpToSeries(span / squareLawKeySteps);
    const magnitude = Math.abs(from + direction * least / 2); // so that a step down from 1000 is one of the hundreds
    return Math.max(least, 10 ** (Math.floor(Math.log10(magnitude)) - 1));
  }
}
