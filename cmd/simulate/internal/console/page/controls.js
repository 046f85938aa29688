import {$, all, number, write} from './format.js';

// layOutEnds makes the controls of A and of B from one template.
function layOutEnds() {
  const template = $('#end');
  template.replaceWith(...['a', 'b'].map(end => {
    const copy = template.content.cloneNode(true);
    copy.querySelector('legend').append(` ${end.toUpperCase()}`);
    for (const input of copy.querySelectorAll('[name]')) input.name = `${end}.${input.name}`;
    return copy;
  }));
}

// Controls ties each named input to the scenario key of that name.
export class Controls {
  touched = new Map();
  waiting = null;

  constructor(ask) {
    this.ask = ask;
    layOutEnds();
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
    for (const control of all('[data-only], [data-except]')) {
      const {only, except} = control.dataset;
      control.hidden = !settings.media.some(medium => only ? only.split(' ').includes(medium) : !except.split(' ').includes(medium));
    }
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
