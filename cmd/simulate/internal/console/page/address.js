import {all} from './format.js';

// The page's address holds its settings, as in #scenario=echo&b.balance=etsi&solo=echo.
// A name with a dot, or "system", is a scenario key. The rest say how to listen.
const flag = text => text === 'true' || (text === 'false' ? false : undefined);
const figure = text => Number.isFinite(Number(text)) ? Number(text) : undefined;
const count = text => /^\d{1,9}$/.test(text) ? Number(text) : undefined;
// Each reads a part of the monitor, and gives undefined for what it cannot read.
const readers = new Map(Object.entries({ear: String, channel: count, tune_hz: figure, lower_sideband: flag, ideal: flag, stems: flag, volume_db: figure}));

const isKey = name => name === 'system' || name.includes('.');
const isStems = text => text.split(',').every(stem => all('[data-stem]').some(strip => strip.dataset.stem === stem));
const checks = new Map(Object.entries({
  scenario: () => true, solo: isStems, mute: isStems, snapshot: text => ['1', '2'].includes(text),
  other: text => new URLSearchParams(text).has('scenario'), buffer_ms: text => all('#buffer option').some(option => option.value === text),
}));

const readSnapshot = query => ({scenario: query.get('scenario'), edits: Object.fromEntries([...query].filter(([name]) => isKey(name)))});
const writeSnapshot = ({scenario, edits}) => new URLSearchParams({scenario, ...edits});

// readAddress returns what the address holds, and the faults of whatever it has left out.
export function readAddress() {
  const query = new URLSearchParams(location.hash.slice(1)), monitor = {}, faults = [];
  for (const [name, text] of [...query]) {
    const value = readers.get(name)?.(text);
    if (value !== undefined) monitor[name] = value;
    else if (!isKey(name) && !checks.get(name)?.(text)) {
      faults.push(`${name}=${text}`.slice(0, 80));
      query.delete(name);
    }
  }
  const list = name => query.get(name)?.split(',') ?? [];
  return {
    ...readSnapshot(query), monitor, faults, solo: list('solo'), mute: list('mute'), bufferMs: query.get('buffer_ms') ?? '0',
    slot: query.get('snapshot') === '2' ? 1 : 0, other: query.has('other') ? readSnapshot(new URLSearchParams(query.get('other'))) : null,
  };
}

let timer;

// writeAddress is the reverse. It leaves out the voice, since a link must not open the microphone.
export function writeAddress({monitor, solo, mute, bufferMs, slot, other, ...snapshot}) {
  const query = writeSnapshot(snapshot);
  for (const name of readers.keys()) if (monitor[name] || name === 'volume_db') query.set(name, monitor[name]);
  const rest = {solo: solo.join(), mute: mute.join(), buffer_ms: Number(bufferMs), snapshot: slot && slot + 1, other: other && writeSnapshot(other)};
  for (const [name, value] of Object.entries(rest)) if (value) query.set(name, value);
  // Browsers refuse a page that does this more than a few times a second.
  clearTimeout(timer);
  timer = setTimeout(() => history.replaceState(null, '', `#${query}`), 300);
}

// onNewAddress calls back when the listener has changed the address.
export function onNewAddress(handle) {
  addEventListener('hashchange', () => {
    clearTimeout(timer);
    handle();
  });
}
