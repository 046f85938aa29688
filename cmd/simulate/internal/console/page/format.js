export const $ = selector => document.querySelector(selector);
export const all = selector => [...document.querySelectorAll(selector)];
export const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

// number writes a figure with a true minus sign.
export const number = (x, places = 0) => Number(x).toFixed(places).replace(/^-(?=[0.]*$)/, '').replace('-', '−');

// write leaves an element alone if it has the text already, which spares a layout and a screen reader.
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
