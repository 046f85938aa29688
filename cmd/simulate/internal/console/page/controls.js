import {$, all, number, write} from './format.js';

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// draw returns a control's label, with its input inside.
function draw({key: name, label, slider, choices}) {
  const text = make('span', {}, label);
  if (choices) {
    const lists = [...Map.groupBy(choices, choice => choice.list)].flatMap(([list, members]) => {
      const options = members.map(choice => new Option(choice.label, choice.value));
      return list ? make('optgroup', {label: list}, ...options) : options;
    });
    return make('label', {}, text, make('select', {name}, ...lists));
  }
  if (!slider) return make('label', {className: 'check'}, make('input', {type: 'checkbox', name}), text);
  const {min, max, step, ...data} = slider;
  const input = make('input', {type: 'range', name, min, max, step});
  Object.assign(input.dataset, data);
  return make('label', {className: 'slider'}, text, make('data', {ariaHidden: 'true'}), input);
}

// Controls ties each named input to the scenario key of that name.
export class Controls {
  touched = new Map();
  waiting = null;

  constructor(ask) {
    this.ask = ask;
  }

  layOut(controls) {
    for (const [panel, members] of Map.groupBy(controls, control => control.panel)) {
      $('#controls').append(make('fieldset', {}, make('legend', {}, panel), ...members.map(draw)));
    }
    this.inputs = all('#controls [name]');
    for (const input of this.inputs) input.addEventListener('input', () => this.move(input));
  }

  move(input) {
    let value = input.type === 'checkbox' ? String(input.checked) : input.value;
    if (value === input.dataset.off) value = 'off';
    this.label(input, value);
    // The simulator's answers lag a moving slider, and must not pull it back.
    clearTimeout(this.touched.get(input));
    this.touched.set(input, setTimeout(() => {
      this.touched.delete(input);
      this.show(this.settings);
    }, 700));
    if (this.waiting) this.waiting[input.name] = value;
    else this.send({[input.name]: value});
  }

  // send passes on a change at once, and gathers those of the next 50 ms into one.
  send(set) {
    this.waiting = null;
    if (Object.keys(set).length === 0) return;
    this.ask({set});
    this.waiting = {};
    setTimeout(() => this.send(this.waiting), 50);
  }

  show(settings) {
    this.settings = settings;
    for (const input of this.inputs) input.parentElement.hidden = Boolean(settings.hidden?.includes(input.name));
    for (const input of this.inputs.filter(each => !this.touched.has(each))) {
      let value = settings.values[input.name];
      if (input.name === 'route.length_km') {
        value = String(Math.round(settings.length_km));
        input.disabled = settings.sections > 0;
      }
      if (input.options && ![...input.options].some(option => option.value === value)) input.add(new Option(value));
      if (input.type === 'checkbox') input.checked = value === 'true';
      else input.value = value === 'off' ? input.dataset.off : value;
      this.label(input, value);
    }
  }

  label(input, value) {
    if (input.type !== 'range') return;
    const text = value === 'off' ? 'Off' : `${number(value, value % 1 ? 1 : 0)} ${input.dataset.unit}`;
    write(input.parentElement.querySelector('data'), text);
    input.setAttribute('aria-valuetext', text);
  }
}
