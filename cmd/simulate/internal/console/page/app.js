// Joins the parts of the page to each other and to the simulator.
import {$, all, make, number, write} from './format.js';
import {onNewAddress, readAddress, writeAddress} from './address.js';
import {Controls} from './controls.js';
import {showStatus} from './meters.js';
import {Mixer} from './mixer.js';
import {showRoute} from './route.js';
import {Simulator} from './simulator.js';
import {Snapshots} from './snapshots.js';
import {Sound} from './sound.js';
import {Spectrogram} from './spectrogram.js';
import {Spectrum} from './spectrum.js';
import {Timeline} from './timeline.js';

const simulator = new Simulator(receive);
const tell = (request, ports) => simulator.tell(request, ports);
export const sound = new Sound(tell);
const mixer = new Mixer(sound, () => setMonitor(mixer.inUse ? {stems: true} : {}));
const spectrogram = new Spectrogram($('#spectrogram'));
const snapshots = new Snapshots();
const timeline = new Timeline();
let controls, spectrum, monitor, noticeTimer;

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
  simulator.ask({monitor});
  showMonitor();
}

function showMonitor() {
  $('#voice').value = monitor.voice;
  $('#ear').value = monitor.ear;
  $('#volume').value = spectrogram.volumeDB = monitor.volume_db;
  $('#volume').ariaValueText = `${monitor.volume_db} dB`;
  $('#ideal').checked = monitor.ideal;
  if (spectrum.monitor.channel !== monitor.channel) $('#channel').value = monitor.channel || '';
  if (spectrum.monitor.tune_hz !== monitor.tune_hz) $('#carrier').value = monitor.tune_hz / 1000;
  $('#sideband').value = monitor.lower_sideband ? 'lower' : 'upper';
  $('#tune').ariaPressed = monitor.tune_hz > 0;
  $('#receiver').hidden = !monitor.tune_hz;
  $('#channel').parentElement.hidden = monitor.tune_hz > 0;
  $('#back').disabled = !monitor.channel && !monitor.tune_hz;
  $('#headphones').hidden = monitor.voice !== 'microphone';
  mixer.show(monitor);
  spectrum.monitor = monitor;
  spectrum.draw();
}

function chooseBuffer(ms) {
  $('#buffer').value = ms;
  sound.chosenLagMs = Number(ms);
  sound.retime();
}

function keepAddress() {
  const {scenario, edits} = latest.settings, {slot, other} = snapshots;
  writeAddress({scenario, edits, monitor, slot, other, solo: mixer.pressed('solo'), mute: mixer.pressed('mute'), bufferMs: sound.chosenLagMs});
}

// recall takes up a snapshot. The call plays on, if the scenario is the same.
function recall({scenario, edits}) {
  simulator.ask({load: scenario ?? latest.menu.first, edits});
  return simulator.settled();
}

async function followAddress() {
  const address = readAddress();
  if (address.faults.length > 0) notify(`The address has ${address.faults.join(', ')}, which is not understood and is left out.`);
  Object.assign(snapshots, {slot: address.slot, other: address.other});
  chooseBuffer(address.bufferMs);
  await recall(address);
  // If a key was refused, and the notice has said why, the scenario is still worth having.
  const offered = latest.menu.scenarios.some(({value}) => value === address.scenario);
  if (offered && address.scenario !== latest.settings.scenario) await recall({scenario: address.scenario, edits: {}});
  mixer.press('solo', address.solo);
  mixer.press('mute', address.mute);
  setMonitor({channel: 0, tune_hz: 0, lower_sideband: false, ideal: false, ...address.monitor, stems: address.monitor.stems || mixer.inUse});
  await simulator.settled();
  if (monitor.tune_hz) spectrum.reveal();
}

async function flipTo(slot) {
  await simulator.settled();
  if (slot !== snapshots.slot) await recall(snapshots.flip(latest.settings));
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
  const link = make('a', {href: URL.createObjectURL(blob), download: name + extension});
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

const updates = {
  async menu({scenarios, controls: list, receiver}) {
    for (const {value, label} of scenarios) $('#scenario').add(Object.assign(new Option(value), {title: label}));
    controls = new Controls(list, (key, value) => simulator.ask({set: {[key]: value}}));
    spectrum = new Spectrum(tell, receiver, setMonitor);
    await followAddress();
    onNewAddress(followAddress);
    $('#page').inert = false;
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
    monitor = settings.monitor;
    if (!monitor.stems) mixer.release();
    showMonitor();
    controls.show(settings);
    snapshots.show(settings);
    timeline.lay(settings);
    showRoute(settings);
    keepAddress();
    $('#scenario').value = settings.scenario;
    write($('#title'), settings.values.title);
    write($('#listen'), settings.values.listen);
    write($('#warnings'), settings.warnings?.map(text => `${text}.`).join(' ') ?? '');
    for (const route of all('.route')) write(route, `${number(settings.length_km)} km, ${latest.plan.carriers_hz.length} ch`);
  },
  status(status) {
    spectrum.circuit = status.channel;
    // The simulator is ahead of the ear by the buffer.
    setTimeout(() => {
      if (document.hidden || !monitor) return;
      showStatus(status, sound, latest.plan);
      timeline.show(status.seconds);
      mixer.showLevels();
      if (sound.tape) spectrogram.follow(sound.tape);
    }, sound.lagMs);
  },
  spectrum: sweep => spectrum.add(sweep),
  error: text => notify(text),
  async closed() {
    $('#play').disabled = true;
    notify(`${$('#notice').textContent} The simulator has stopped, or has all the listeners that it may. Reload the page to try again.`, true);
    await play(false);
  },
};

function receive(update) {
  Object.assign(latest, update);
  for (const [kind, handle] of Object.entries(updates)) if (kind in update) handle(update[kind]);
}

on($('#play'), 'click', () => play(!sound.running));
on($('#scenario'), 'change', ({target}) => simulator.ask({load: target.value}));
on($('#restart'), 'click', () => simulator.ask({restart: true}));
on($('#undo'), 'click', () => recall({scenario: latest.settings.scenario, edits: {}}));
snapshots.buttons.forEach((button, slot) => on(button, 'click', () => flipTo(slot)));
on($('#apart'), 'change', ({target}) => {
  mixer.release();
  setMonitor({stems: target.checked});
});
on($('#voice'), 'change', ({target}) => talkWith(target.value));
on($('#ear'), 'change', ({target}) => setMonitor({ear: target.value, channel: 0, tune_hz: 0}));
on($('#volume'), 'input', ({target}) => setMonitor({volume_db: target.valueAsNumber}));
on($('#ideal'), 'change', ({target}) => setMonitor({ideal: target.checked}));
on($('#channel'), 'change', ({target}) => target.reportValidity() && setMonitor({channel: Number(target.value)}));
on($('#tune'), 'click', () => monitor.tune_hz ? setMonitor({tune_hz: 0}) : spectrum.tuneIn());
on($('#carrier'), 'change', ({target}) => {
  if (target.valueAsNumber > 0) spectrum.tune(1000 * target.valueAsNumber);
  target.value = monitor.tune_hz / 1000;
  spectrum.reveal();
});
on($('#sideband'), 'change', ({target}) => spectrum.setSideband(target.value === 'lower'));
on($('#back'), 'click', () => setMonitor({channel: 0, tune_hz: 0}));
on($('#buffer'), 'change', ({target}) => {
  chooseBuffer(target.value);
  keepAddress();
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
