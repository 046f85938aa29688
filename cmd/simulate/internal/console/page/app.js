// Joins the parts of the page to each other and to the simulator.
import {$, all, number, write} from './format.js';
import {Controls} from './controls.js';
import {showStatus} from './meters.js';
import {Sound} from './sound.js';
import {Spectrum} from './spectrum.js';

const socket = new Worker('socket.js');
const ask = (request, ports = []) => socket.postMessage(request, ports);
const controls = new Controls(ask);
const spectrum = new Spectrum(ask, channel => setMonitor({channel}));
let monitor, monitorMoved = -Infinity, noticeTimer;

export const sound = new Sound(ask);
// latest holds the newest of each kind of update.
export const latest = {};

function notify(text, lasting = false) {
  write($('#notice'), text);
  clearTimeout(noticeTimer);
  if (!lasting) noticeTimer = setTimeout(() => write($('#notice'), ''), 8000);
}

function on(target, name, handle) {
  target.addEventListener(name, async event => {
    try {
      await handle(event);
    } catch (error) {
      notify(error.message);
    }
  });
}

function setMonitor(change) {
  monitor = {...monitor, ...change};
  monitorMoved = performance.now();
  ask({monitor});
  showMonitor();
  setTimeout(followMonitor, 700);
}

// followMonitor takes up the simulator's view of the monitor, unless that may be out of date.
function followMonitor() {
  if (performance.now() - monitorMoved < 600) return;
  monitor = latest.settings.monitor;
  showMonitor();
}

function showMonitor() {
  $('#voice').value = monitor.voice;
  $('#ear').value = monitor.ear;
  $('#volume').value = monitor.volume_db;
  $('#volume').setAttribute('aria-valuetext', `${monitor.volume_db} dB`);
  $('#ideal').checked = monitor.ideal;
  if (spectrum.heard !== monitor.channel) $('#channel').value = monitor.channel || '';
  $('#back').disabled = monitor.channel === 0;
  $('#headphones').hidden = monitor.voice !== 'microphone';
  spectrum.heard = monitor.channel;
  spectrum.draw();
}

async function talkWith(voice) {
  setMonitor({voice});
  if (!sound.running) return;
  const fallBack = reason => {
    notify(`${reason} The built-in voices are playing instead.`);
    return talkWith('recorded');
  };
  await sound.connect(voice, () => fallBack('The microphone has gone.'))
    .catch(error => fallBack(`The microphone cannot be used (${error.message}).`));
}

async function play(wanted) {
  await (wanted ? sound.start() : sound.stop());
  document.body.classList.toggle('playing', wanted);
  write($('#play'), wanted ? 'Pause' : 'Listen');
  write($('#strain'), '');
  if (!wanted) return;
  $('#save-sound').disabled = false;
  await talkWith(monitor.voice);
}

async function useFile(file) {
  if (!file) return;
  await sound.load(file);
  Object.assign($('#voice [value=playback]'), {disabled: false, text: file.name.slice(0, 24)});
  setMonitor({voice: 'playback'});
  await play(true);
}

function save(blob, extension) {
  const name = $('#scenario').value.replace(/\.toml$/, '');
  const link = Object.assign(document.createElement('a'), {href: URL.createObjectURL(blob), download: name + extension});
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

const updates = {
  menu({first, scenarios, controls: list}) {
    for (const {value, label} of scenarios) $('#scenario').add(Object.assign(new Option(value), {title: label}));
    controls.layOut(list);
    $('#scenario').value = first;
    $('#play').disabled = false;
  },
  converter_ms(ms) {
    sound.converterMs = ms;
    sound.retime();
  },
  plan(plan) {
    spectrum.setPlan(plan);
    write($('#return'), plan.return ? `B to A is at ${number(plan.return.low_hz / 1000)}–${number(plan.return.high_hz / 1000)} kHz` : '');
    $('#channel').max = plan.carriers_hz.length;
  },
  settings(settings) {
    controls.show(settings);
    followMonitor();
    write($('#title'), settings.values.title);
    write($('#listen'), settings.values.listen);
    for (const route of all('.route')) write(route, `${number(settings.length_km)} km, ${latest.plan.carriers_hz.length} ch`);
  },
  status(status) {
    spectrum.circuit = status.channel;
    if (!document.hidden) showStatus(status, sound, latest.plan);
  },
  spectrum: sweep => spectrum.add(sweep),
  error: text => notify(text),
  async closed() {
    $('#play').disabled = true;
    notify(`${$('#notice').textContent} The simulator has stopped, or has all the listeners that it may. Reload the page to try again.`, true);
    await play(false);
  },
};

socket.onmessage = ({data}) => {
  Object.assign(latest, data);
  for (const [kind, handle] of Object.entries(updates)) if (kind in data) handle(data[kind]);
};

on($('#play'), 'click', () => play(!sound.running));
on($('#scenario'), 'change', ({target}) => ask({load: target.value}));
on($('#voice'), 'change', ({target}) => talkWith(target.value));
on($('#ear'), 'change', ({target}) => setMonitor({ear: target.value, channel: 0}));
on($('#volume'), 'input', ({target}) => setMonitor({volume_db: target.valueAsNumber}));
on($('#ideal'), 'change', ({target}) => setMonitor({ideal: target.checked}));
on($('#channel'), 'change', ({target}) => target.reportValidity() && setMonitor({channel: Number(target.value)}));
on($('#back'), 'click', () => setMonitor({channel: 0}));
on($('#buffer'), 'change', ({target}) => {
  sound.chosenLagMs = Number(target.value);
  sound.retime();
});
on($('#choose'), 'click', () => $('#file').click());
on($('#file'), 'change', ({target}) => useFile(target.files[0]).finally(() => { target.value = ''; }));
on($('#save-scenario'), 'click', () => save(new Blob([latest.settings.file], {type: 'application/toml'}), '.toml'));
on($('#save-sound'), 'click', () => save(sound.tape.wav(), '.wav'));
for (const name of ['dragover', 'dragleave', 'drop']) {
  on(document, name, event => {
    event.preventDefault();
    document.body.classList.toggle('dropping', name === 'dragover');
    if (name === 'drop') return useFile(event.dataTransfer.files[0]);
  });
}
