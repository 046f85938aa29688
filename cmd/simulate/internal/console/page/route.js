import {$, make, number} from './format.js';

const station = (name, note, className) => make('li', {className: `station ${className}`}, make('span', {}, name), make('small', {}, note));

function span(name, note, share, className = '') {
  const element = make('li', {className: `section ${className}`}, make('span', {}, name), make('small', {}, note));
  element.style.flexGrow = 1 + 10 * share;
  return element;
}

let drawn;

// showRoute draws the sections from A to B, and the stations between them.
export function showRoute({route, length_km, values}) {
  const extraMs = Number(values['route.extra_delay_ms']), text = JSON.stringify([route, extraMs]);
  if (text === drawn) return;
  drawn = text;
  const parts = route.flatMap((section, i) => {
    const named = section.system !== route[i - 1]?.system;
    const line = span(`${number(section.length_km)} km`, named ? `${section.medium}, ${section.system}` : '', section.length_km / (length_km || 1));
    if (i === route.length - 1 || !section.station) return line;
    if (section.station === 'channel') return [line, station('channels', 'in tandem', 'tandem')];
    return [line, station(section.station, section.drop ? `drops ${section.drop}` : 'through', 'through')];
  });
  if (extraMs > 0) parts.push(span(`${number(extraMs)} ms`, 'Extra delay, one way', 0.2, 'extra'));
  $('#route').replaceChildren(station('A', 'terminal', 'tandem'), ...parts, station('B', 'terminal', 'tandem'));
}
