export const $ = selector => document.querySelector(selector);
export const all = selector => [...document.querySelectorAll(selector)];
export const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

// number writes a figure with a true minus sign.
export const number = (x, places = 0) => Number(x).toFixed(places).replace(/^-(?=[0.]*$)/, '').replace('-', '−');

// write leaves an element alone if it has the text already, which spares a layout and a screen reader.
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// make returns a new element. Its children may be text.
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// spelt writes keys and their values as a scenario does.
export const spelt = values => Object.entries(values).map(([key, value]) => `${key} = ${value}`).join(', ');
