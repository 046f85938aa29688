import {$, all, make, write} from './dom.js';
import {number} from './format.js';

// extraDelayShare is the width at which the extra delay is drawn, as a share of the route's length.
const extraDelayShare = 0.2;

function newTerminal(name) {
  return make('li', {className: 'station tandem'}, make('span', {}, name), make('small', {}, 'terminal'));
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

// describeListening says what a monitor hears at a station, or how to listen at one.
function describeListening({station, channel, ear, speaker}) {
  if (station === 0) {
    return 'Click a station to hear the call as it arrives there.';
  }
  const party = (ear === 'both' ? speaker : ear) === 'b' ? 'B' : 'A';
  const signal = channel > 0 ? `channel ${channel}, on its way to B` : `the call, on its way to ${party}`;
  return `At station ${station} you hear ${signal}. Click the station again to leave it.`;
}

// A Route draws the sections from A to B, and the stations between them, at which the listener can listen.
export class Route {
  // #drawn is the text of what has been drawn, so that it is drawn again only if it changes.
  #drawn = '';
  #call;

  constructor(call) {
    this.#call = call;
  }

  // showListening marks the station at which a setup listens.
  showListening({monitor}) {
    const buttons = all('#route button');
    for (const button of buttons) {
      button.ariaPressed = Number(button.value) === monitor.station;
    }
    $('#site').hidden = buttons.length === 0;
    write($('#site'), describeListening(monitor));
  }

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

    const parts = [newTerminal('A')];
    route.forEach((section, i) => {
      const isNewSystem = section.system !== route[i - 1]?.system;
      const note = isNewSystem ? `${section.medium}, ${section.system}` : '';
      const share = lengthKm > 0 ? section.length_km / lengthKm : 1 / route.length;
      parts.push(newSection(extentText([section]), note, share));
      if (section.station_number) {
        parts.push(this.#stationAfter(section));
      }
    });
    if (extraMs > 0) {
      parts.push(newSection(`${number(extraMs)} ms`, 'Extra delay, one way', extraDelayShare, 'extra'));
    }
    parts.push(newTerminal('B'));
    $('#route').replaceChildren(...parts);
    this.showListening(this.#call.setup);
  }

  // #stationAfter returns the station at the far end of a section, which is a button.
  #stationAfter({station: rank, station_number: station, drop}) {
    const isTandem = rank === 'channel';
    const name = isTandem ? 'channels' : rank;
    const passing = drop ? `drops ${drop}` : 'through';
    const note = isTandem ? 'in tandem' : passing;

    const properties = {value: station, title: `Listen at station ${station}`};
    const button = make('button', properties, make('span', {}, name), make('small', {}, note));
    button.addEventListener('click', () => {
      const isLeaving = this.#call.setup.monitor.station === station;
      this.#call.setMonitor({station: isLeaving ? 0 : station, tune_hz: 0});
    });
    return make('li', {className: `station ${isTandem ? 'tandem' : 'through'}`}, button);
  }
}
