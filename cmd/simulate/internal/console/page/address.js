// The page's address holds its setup, as in #scenario=echo&b.balance=etsi&solo=echo. A name with a dot, or
// "system", is a scenario key. The rest say how to listen.
import {all} from './dom.js';
import {Setup} from './setup.js';

// minWriteIntervalMs keeps within the rate at which browsers let a page change its address.
export const minWriteIntervalMs = 300;
// maxFaultLength bounds how much of an address a notice repeats.
const maxFaultLength = 80;

// Each reader returns the value that a text stands for, or undefined if it stands for none.

function readFlag(text) {
  return text === 'true' || text === 'false' ? text === 'true' : undefined;
}

function readNumber(text) {
  return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

function readCount(text) {
  return /^\d{1,9}$/.test(text) ? Number(text) : undefined;
}

function readBufferMs(text) {
  return all('#buffer option').some(option => option.value === text) ? Number(text) : undefined;
}

function readSnapshotNumber(text) {
  return text === '1' || text === '2' ? Number(text) : undefined;
}

function readOtherSnapshot(text) {
  const query = new URLSearchParams(text);
  if (!query.has('scenario')) {
    return undefined;
  }
  const edits = [...query].filter(([name]) => isScenarioKey(name));
  return {scenario: query.get('scenario'), edits: Object.fromEntries(edits)};
}

// monitorReaders has the reader of each field of the monitor that an address holds. The voice is not one of them,
// since a link must not open the microphone.
const monitorReaders = new Map([
  ['ear', String],
  ['speaker', String],
  ['channel', readCount],
  ['station', readCount],
  ['tune_hz', readNumber],
  ['lower_sideband', readFlag],
  ['ideal', readFlag],
  ['solo', String],
  ['mute', String],
  ['volume_db', readNumber],
]);

// setupReaders has, for each other name, the field of the setup that it gives and its reader.
const setupReaders = new Map([
  ['scenario', {field: 'scenario', read: String}],
  ['buffer_ms', {field: 'bufferMs', read: readBufferMs}],
  ['snapshot', {field: 'snapshot', read: readSnapshotNumber}],
  ['other', {field: 'other', read: readOtherSnapshot}],
]);

const isScenarioKey = name => name === 'system' || name.includes('.');

// readPart puts one name and value of an address in a setup, and reports whether it understood them. The simulator
// judges the scenario keys.
function readPart(setup, name, text) {
  if (isScenarioKey(name)) {
    setup.edits[name] = text;
    return true;
  }

  if (name === 'stems') {
    return true; // Earlier addresses have it, and it is no longer needed.
  }

  const ofMonitor = monitorReaders.has(name);
  const reader = ofMonitor ? {field: name, read: monitorReaders.get(name)} : setupReaders.get(name);
  const value = reader?.read(text);
  if (value === undefined) {
    return false;
  }
  const target = ofMonitor ? setup.monitor : setup;
  target[reader.field] = value;
  return true;
}

// faultOfPart returns the notice for a part of an address that is left out.
function faultOfPart(name, text) {
  const part = `${name}=${text}`.slice(0, maxFaultLength);
  return `The address has ${part}, which is not understood and is left out`;
}

// encode returns the text that stands for a setup, without the defaults.
function encode(setup) {
  const snapshotQuery = ({scenario, edits}) => new URLSearchParams({scenario, ...edits});
  const defaults = new Setup();

  const query = snapshotQuery(setup);
  for (const name of monitorReaders.keys()) {
    const value = setup.monitor[name];
    if (value !== undefined && value !== defaults.monitor[name]) {
      query.set(name, value);
    }
  }
  for (const [name, {field}] of setupReaders) {
    const text = field === 'other' && setup.other ? String(snapshotQuery(setup.other)) : String(setup[field]);
    if (text !== String(defaults[field])) {
      query.set(name, text);
    }
  }
  return `#${query}`;
}

// An Address reads the browser's address, and keeps it up to date.
export class Address {
  // #scenario is that of the present entry of the browser's history.
  #scenario = null;
  // #text stands for the setup that the address has, or will have when #timer fires.
  #text = null;
  #isPending = false;
  #timer = null;

  // onNew is called when the listener has changed the address, or gone back or forward.
  constructor(onNew) {
    addEventListener('hashchange', () => {
      this.#isPending = false; // It was meant for the entry that has been left.
      onNew();
    });
  }

  // read returns the setup that the address holds, and a notice for each part that it leaves out.
  read() {
    const setup = new Setup();
    const faults = [];
    for (const [name, text] of new URLSearchParams(location.hash.slice(1))) {
      if (!readPart(setup, name, text)) {
        faults.push(faultOfPart(name, text));
      }
    }
    return {setup, faults};
  }

  // accept notes the setup that the address has led to. If it had faults, it stays as it was typed until the setup
  // changes, so that the listener can mend it.
  accept(setup, hadFaults) {
    this.#scenario = setup.scenario;
    this.#text = hadFaults ? encode(setup) : null;
    this.write(setup);
  }

  // write makes the address stand for a setup. Another scenario gets a new entry in the history, so that Back
  // undoes it.
  write(setup) {
    const text = encode(setup);
    if (text === this.#text) {
      return;
    }

    if (setup.scenario !== this.#scenario) {
      this.#flush();
      this.#scenario = setup.scenario;
      this.#text = text;
      history.pushState(null, '', text);
      return;
    }

    this.#text = text;
    this.#isPending = true;
    if (this.#timer === null) {
      this.#throttle();
    }
  }

  // #throttle writes what is pending, and looks again after the least interval, until nothing is.
  #throttle() {
    this.#timer = this.#isPending ? setTimeout(() => this.#throttle(), minWriteIntervalMs) : null;
    this.#flush();
  }

  #flush() {
    if (this.#isPending) {
      history.replaceState(null, '', this.#text);
    }
    this.#isPending = false;
  }
}
