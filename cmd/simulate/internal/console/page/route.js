import {$, all, make, write} from './dom.js';
import {number} from './format.js';

// extraDelayShare is the width at which the extra delay is drawn, as a share of the route's length.
const extraDelayShare = 0.2;

function newStation(name, note, kind) {
  return make('li', {className: `station ${kind}`}, make('span', {}, name), make('small', {}, note));
}

// newSection returns a piece of line, whose width grows with its share of the route.
function newSection(name, note, share, kind = '') {
  const element = make('li', {className: `section ${kind}`}, make('span', {}, name), make('small', {}, note));
  element.style.flexGrow = 1 + 10 * share;
  return element;
}

// extentText gives the length of some sections. A satellite hop has none, and is given by its delay.
function extentText(sections) {
  const sum = name => sections.reduce((total, section) => total + section[name], 0);
  const isOnlyDelay = sum('length_km') === 0 && sum('delay_ms') >= 1;
  return isOnlyDelay ? `${number(sum('delay_ms'))} ms` : `${number(sum('length_km'))} km`;
}

// stationAfter returns the station at the far end of a section.
function stationAfter(section) {
  if (section.station === 'channel') {
    return newStation('channels', 'in tandem', 'tandem');
  }
  return newStation(section.station, section.drop ? `drops ${section.drop}` : 'through', 'through');
}

// A Route draws the sections from A to B, and the stations between them.
export class Route {
  // #drawn is the text of what has been drawn, so that it is drawn again only if it changes.
  #drawn = '';

  show({route, length_km: lengthKm, values}, plan) {
    for (const summary of all('.route')) {
      write(summary, `${extentText(route)}, ${plan.carriers_hz.length} ch`);
    }

    const extraMs = Number(values['route.extra_delay_ms']);
    const text = JSON.stringify([route, extraMs]);
    if (text === this.#drawn) {
      return;
    }
    this.#drawn = text;

    const parts = [newStation('A', 'terminal', 'tandem')];
    route.forEach((section, i) => {
      const isNewSystem = section.system !== route[i - 1]?.system;
      const note = isNewSystem ? `${section.medium}, ${section.system}` : '';
      const share = lengthKm > 0 ? section.length_km / lengthKm : 1 / route.length;
      parts.push(newSection(extentText([section]), note, share));
      if (section.station && i < route.length - 1) {
        parts.push(stationAfter(section));
      }
    });
    if (extraMs > 0) {
      parts.push(newSection(`${number(extraMs)} ms`, 'Extra delay, one way', extraDelayShare, 'extra'));
    }
    parts.push(newStation('B', 'terminal', 'tandem'));
    $('#route').replaceChildren(...parts);
  }
}
