import {$, all, make} from './format.js';

// A Slider is a range and a box that shows its value, in which any other may be typed.
class Slider {
  constructor(name, label, {min, max, step, off, unit}) {
    Object.assign(this, {max, step, off});
    // A wide range follows a square law, or its useful part would be a few pixels long.
    this.curved = max - min >= 1000;
    this.range = make('input', {type: 'range', name, min, max, step, ariaLabel: label});
    this.box = make('input', {type: 'text', className: 'value', ariaLabel: `${label}, in ${unit}`, autocomplete: 'off'});
    this.element = make('div', {className: 'slider'}, make('span', {}, label), this.box, make('span', {className: 'unit'}, unit), this.range);
  }

  get value() {
    const at = this.range.valueAsNumber;
    if (at === this.off) return 'off';
    const fine = this.step / 10;
    return String(this.curved ? Number((fine * Math.round(at * Math.abs(at) / this.max / fine)).toPrecision(3)) : at);
  }

  set value(text) {
    if (text !== this.value) this.range.value = text === 'off' ? this.off : this.curved ? Math.sign(text) * Math.sqrt(Math.abs(text) * this.max) : text;
    this.range.ariaValueText = text;
    if (!this.typing) this.box.value = text;
  }

  listen(changed) {
    this.range.addEventListener('input', () => changed(this.value = this.value));
    this.box.addEventListener('input', () => { this.typing = true; });
    this.box.addEventListener('blur', () => { this.typing = false; });
    this.box.addEventListener('change', () => {
      this.typing = false;
      changed(this.box.value.trim().replace('−', '-'));
    });
  }
}

class Menu {
  constructor(name, label, choices) {
    const lists = [...Map.groupBy(choices, choice => choice.list)].flatMap(([list, members]) => {
      const options = members.map(choice => new Option(choice.label, choice.value));
      return list ? make('optgroup', {label: list}, ...options) : options;
    });
    this.select = make('select', {name}, ...lists);
    this.element = make('label', {}, make('span', {}, label), this.select);
  }

  set value(text) {
    if (![...this.select.options].some(option => option.value === text)) this.select.add(new Option(text));
    if (this.select.value !== text) this.select.value = text;
  }

  listen(changed) { this.select.addEventListener('input', () => changed(this.select.value)); }
}

class Switch {
  constructor(name, label) {
    this.box = make('input', {type: 'checkbox', name});
    this.element = make('label', {className: 'check'}, this.box, make('span', {}, label));
  }

  set value(text) { this.box.checked = text === 'true'; }

  listen(changed) { this.box.addEventListener('input', () => changed(String(this.box.checked))); }
}

// Controls has one of those for each scenario key that the simulator offers.
export class Controls {
  byKey = new Map();

  // set asks for a key to have a value.
  constructor(list, set) {
    for (const [panel, members] of Map.groupBy(list, control => control.panel)) {
      const fieldset = $('#controls').appendChild(make('fieldset', {}, make('legend', {}, panel)));
      for (const {key, label, slider, choices} of members) {
        const control = slider ? new Slider(key, label, slider) : choices ? new Menu(key, label, choices) : new Switch(key, label);
        control.listen(value => set(key, value));
        control.element.title = key;
        fieldset.append(control.element);
        this.byKey.set(key, control);
      }
    }
  }

  show({values, edits, hidden, length_km, sections}) {
    for (const [key, control] of this.byKey) {
      control.value = key === 'route.length_km' && sections > 0 ? String(Math.round(length_km)) : values[key];
      control.element.hidden = Boolean(hidden?.includes(key));
      control.element.classList.toggle('edited', key in edits);
    }
    for (const input of all('[title="route.length_km"] input, [name="route.layout"]')) input.disabled = sections > 0;
  }
}
