import {$, all, make} from './dom.js';
import {Slider} from './slider.js';

// Each kind of control has an element, a list of its inputs, and a method that shows a value, given as text.

// A Menu offers a key's choices.
class Menu {
  #key;
  // #extras is the options that only this scenario has.
  #extras = [];

  constructor({key, label, title, choices}, onChange) {
    this.#key = key;
    this.select = make('select', {name: key, ariaLabel: title});
    for (const [list, members] of Map.groupBy(choices, choice => choice.list)) {
      const options = members.map(choice => new Option(choice.label, choice.value));
      const parent = list ? this.select.appendChild(make('optgroup', {label: list})) : this.select;
      parent.append(...options);
    }
    this.offered = choices.map(choice => choice.value);
    this.inputs = [this.select];
    this.element = make('label', {}, make('span', {}, label), this.select);
    this.select.addEventListener('input', () => onChange(this.select.value));
  }

  show(value, settings) {
    this.#offerExtras([settings.own_choices[this.#key], value]);
    for (const option of this.select.options) {
      const refusal = settings.refused[this.#key]?.[option.value];
      option.disabled = refusal !== undefined;
      option.title = refusal ?? '';
    }
    if (this.select.value !== value) {
      this.select.value = value;
    }
  }

  // #offerExtras makes options of those values that the menu lacks, in place of its earlier extras.
  #offerExtras(values) {
    const wanted = [...new Set(values)].filter(value => value !== undefined && !this.offered.includes(value));
    if (String(wanted) !== String(this.#extras.map(option => option.value))) {
      this.#extras.forEach(option => option.remove());
      this.#extras = wanted.map(value => new Option(value));
      this.select.append(...this.#extras);
    }
  }
}

// A Switch is for a key that is true or false.
class Switch {
  constructor({key, label}, onChange) {
    this.box = make('input', {type: 'checkbox', name: key});
    this.inputs = [this.box];
    this.element = make('label', {className: 'check'}, this.box, make('span', {}, label));
    this.box.addEventListener('input', () => onChange(String(this.box.checked)));
  }

  show(value) {
    this.box.checked = value === 'true';
  }
}

// newControl returns the kind of control that suits the simulator's description of a key.
function newControl(description, onChange) {
  if (description.slider) {
    return new Slider(description, onChange);
  }
  return description.choices ? new Menu(description, onChange) : new Switch(description, onChange);
}

// showRow shows one control.
function showRow({description, control, element, releaseButton}, settings) {
  const {key} = description;
  const isLaidOut = settings.sections > 0 && (key === 'route.length_km' || key === 'route.layout');
  const isBypassed = settings.monitor.ideal && !description.acts_on_ideal;
  const isEdited = settings.edited.includes(key);
  const idleReason = isLaidOut ? 'the scenario lays out its own sections' : settings.idle[key];

  const showsTotal = isLaidOut && key === 'route.length_km';
  control.show(showsTotal ? String(Math.round(settings.length_km)) : settings.values[key], settings);
  for (const input of control.inputs) {
    input.disabled = isLaidOut || isBypassed;
  }

  element.hidden = Boolean(settings.hidden?.includes(key));
  element.title = idleReason ? `${key} has no effect: ${idleReason}` : key;
  element.classList.toggle('edited', isEdited);
  element.classList.toggle('moved', Boolean(settings.moved?.includes(key)));
  element.classList.toggle('idle', isBypassed || idleReason !== undefined);
  releaseButton.hidden = !isEdited || !settings.events.some(event => key in event.set);
}

// Controls has a control for each scenario key that the simulator offers.
export class Controls {
  // #rows has, for each key, its description, its control, the element around that, and its button for release.
  #rows = [];
  #call;

  constructor(call) {
    this.#call = call;
  }

  // lay makes the controls that a menu describes, in panels, in place of any earlier ones.
  lay(descriptions) {
    all('#controls fieldset').forEach(fieldset => fieldset.remove());
    this.#rows = descriptions.map(description => this.#newRow(description));

    for (const [panel, rows] of Map.groupBy(this.#rows, row => row.description.panel)) {
      const elements = rows.map(row => row.element);
      $('#controls').append(make('fieldset', {}, make('legend', {}, panel), ...elements));
    }
  }

  // titleOf returns what a key's control is called away from its panel.
  titleOf(key) {
    return this.#rows.find(row => row.description.key === key)?.description.title ?? key;
  }

  // show gives each control its key's present value, and marks whether the listener or an event has set it.
  show(settings) {
    for (const row of this.#rows) {
      showRow(row, settings);
    }
    $('#bypassed').hidden = !settings.monitor.ideal;
  }

  #newRow(description) {
    const {key} = description;
    const control = newControl(description, value => this.#call.edit(key, value));

    const releaseButton = make('button', {className: 'release', hidden: true}, 'Follow the events again');
    releaseButton.addEventListener('click', () => {
      control.inputs[0].focus(); // since the button is about to go
      this.#call.release(key);
    });

    const element = make('div', {className: 'control'}, control.element, releaseButton);
    element.dataset.key = key;
    return {description, control, element, releaseButton};
  }
}
