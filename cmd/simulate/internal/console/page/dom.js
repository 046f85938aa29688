// Short ways to find, make and change the page's elements.

export const $ = selector => document.querySelector(selector);

export const all = selector => [...document.querySelectorAll(selector)];

// make returns a new element. Its children may be text.
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

// write sets an element's text. It leaves one alone that has the text already, which spares a layout and a
// screen reader.
export function write(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

// fillBar makes a bar a share of its full length. It uses a transform, which needs no layout.
export function fillBar(bar, share) {
  bar.style.transform = `scaleX(${Math.min(Math.max(share, 0), 1)})`;
}

// download has the browser save some data under a name.
export function download(blob, name) {
  // The browser does not say when it has read the data, so that is kept for a generous time.
  const keptMs = 60000;

  const link = make('a', {href: URL.createObjectURL(blob), download: name});
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), keptMs);
}
