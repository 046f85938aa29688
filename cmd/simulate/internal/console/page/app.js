// Joins the parts of the page to each other and to the simulator. Three things are kept apart, and each has its own
// function to show it:
//
//   - what the listener has set, which is the Setup (setup.js): showSetup;
//   - what the scenario's events have made of that, which the simulator sends as settings: showSettings;
//   - what is playing, which it sends as a status and a spectrum: showPlaying.
import {Address} from './address.js';
import {describeCondition} from './condition.js';
import {Controls} from './controls.js';
import {$, download, make, write} from './dom.js';
import {LinePanel} from './line.js';
import {ListeningPanel} from './listening.js';
import {showMeters} from './meters.js';
import {Mixer} from './mixer.js';
import {Notices} from './notices.js';
import {Route} from './route.js';
import {Call} from './setup.js';
import {Simulator} from './simulator.js';
import {Snapshots} from './snapshots.js';
import {Sound} from './sound.js';
import {Spectrogram} from './spectrogram.js';
import {Spectrum} from './spectrum.js';
import {Timeline} from './timeline.js';

// drawIntervalMs is the least rest between two drawings of what is playing.
const drawIntervalMs = 70;

// latest holds the newest of each kind of update.
export const latest = {};

const notices = new Notices();
export const simulator = new Simulator(receive);
export const sound = new Sound(simulator);
export const call = new Call(simulator, notices, showSetup);
const address = new Address(followAddress);

const listening = new ListeningPanel(call, sound, notices);
const controls = new Controls(call);
const snapshots = new Snapshots(call, key => controls.titleOf(key));
const mixer = new Mixer(call);
const spectrum = new Spectrum(call, simulator);
const linePanel = new LinePanel(spectrum, call);
const spectrogram = new Spectrogram($('#spectrogram'));
const timeline = new Timeline();
const route = new Route(call);

// addressesPending counts the addresses that are being followed. Meanwhile the address is not written.
let addressesPending = 0;
// statuses holds the one that is shown and those that wait, each with the time at which its sound will be heard.
const statuses = [];
// newSweep is the spectrum that has come since the last drawing, or null.
let newSweep = null;
// shownPlan is the plan that the spectrum has, and its text. A new session sends the same one again.
let shownPlan = {plan: null, text: ''};

// receive takes an update from the simulator. Only the parts that are new are in it.
function receive(update) {
  const previous = {...latest};
  Object.assign(latest, update);

  if (update.menu) {
    beginSession(update.menu, previous.menu);
  }
  if (update.connection === 'open') {
    sound.forgetWaits(); // An interruption says nothing of how long the next answers will take.
  }
  if (update.converter_ms !== undefined) {
    sound.setConverterDelay(update.converter_ms);
  }
  if (update.settings) {
    showSettings(update.settings);
  }
  if (update.status) {
    takeStatus(update.status);
  }
  if (update.error) {
    notices.addFaults(update.error.split('\n'));
  }
  newSweep = update.spectrum ?? newSweep;
}

// beginSession takes the menu with which each session begins, and tells the session all that the page has.
function beginSession(menu, previousMenu) {
  const options = menu.scenarios.map(({value, label}) => make('option', {value, title: label}, value));
  $('#scenario').replaceChildren(...options);
  if (JSON.stringify(menu.controls) !== JSON.stringify(previousMenu?.controls)) {
    controls.lay(menu.controls);
  }
  spectrum.receiverBand = menu.receiver;

  if (previousMenu === undefined) {
    followAddress();
  } else {
    notices.addFaults(keepToMenu(call.setup));
    call.resume();
  }
  listening.join(menu);
  spectrum.announce();

  // No sound is sent until the session has the setup, or it would play its own scenario for a moment.
  simulator.settled().then(() => sound.announce());
}

// keepToMenu puts the server's first scenario in place of any in a setup that the menu lacks, and returns a fault
// for each.
function keepToMenu(setup) {
  const {first, scenarios} = latest.menu;
  const faults = [];
  for (const snapshot of setup.other ? [setup, setup.other] : [setup]) {
    snapshot.scenario ??= first;
    if (!scenarios.some(({value}) => value === snapshot.scenario)) {
      faults.push(`There is no scenario "${snapshot.scenario.slice(0, 80)}" on the menu, so ${first} takes its place`);
      snapshot.scenario = first;
    }
  }
  return faults;
}

// followAddress takes up all that it can of the address, and lists the rest as faults.
async function followAddress() {
  if (!latest.menu) {
    return; // The first session will.
  }
  const {setup, faults} = address.read();
  faults.push(...keepToMenu(setup));

  addressesPending++;
  const refusals = await call.replace(setup);
  await simulator.settled();
  const isOvertaken = call.setup !== setup; // by a later address
  addressesPending--;
  if (isOvertaken) {
    return;
  }

  notices.addFaults(faults);
  address.accept(setup, faults.length + refusals.length > 0);
  if (latest.settings) {
    spectrum.revealReceiver();
  }
}

// showSetup shows what the listener has set, and writes it in the address.
function showSetup() {
  const {setup} = call;
  $('#scenario').value = setup.scenario;
  listening.show(setup);
  linePanel.show(setup);
  mixer.show(setup);
  route.showListening(setup);
  snapshots.show(setup);
  if (addressesPending === 0) {
    address.write(setup);
  }
}

// showSettings shows the call as the simulator has it, once that has answered every request.
function showSettings(settings) {
  showPlan(latest.plan);
  mixer.lay(settings.sources);
  call.adopt(settings);

  controls.show(settings);
  timeline.lay(settings);
  route.show(settings, latest.plan);
  notices.showWarnings(settings.warnings ?? []);
  write($('#title'), settings.values.title);
  write($('#listen'), settings.values.listen);
  $('#page').inert = false;
}

// showPlan gives the spectrum a plan, unless it has that already, and so keeps its view.
function showPlan(plan) {
  if (plan === shownPlan.plan) {
    return;
  }
  const text = JSON.stringify(plan);
  if (text !== shownPlan.text) {
    newSweep = null;
    linePanel.setPlan(plan);
  }
  shownPlan = {plan, text};
}

// takeStatus keeps a status until its sound is heard. The simulator is ahead of the ear by the buffer.
function takeStatus(status) {
  // Until every request is answered, the time may be that of a run that has been left.
  if (!simulator.busy) {
    call.positionS = status.seconds;
  }
  statuses.push({status, heardAt: performance.now() + (sound.playing ? sound.lagMs : 0)});

  if (!sound.running && !status.measured) {
    sound.discard();
    spectrum.forgetSweep();
  }
}

// showPlaying shows the newest status whose sound has been heard, and the newest spectrum. Older ones are dropped.
function showPlaying() {
  const lastHeard = statuses.findLastIndex(({heardAt}) => heardAt <= performance.now());
  statuses.splice(0, Math.max(lastHeard, 0));
  const status = statuses[0]?.status;
  const {setup} = call;

  sound.watchClock();
  listening.showPlaying();
  notices.showCondition(describeCondition({connection: simulator.connection, status, sound, setup}));
  $('#save-scenario').disabled = simulator.connection !== 'open';
  if (!status || !latest.settings || document.hidden) {
    return;
  }

  const isLive = sound.playing && simulator.connection === 'open' && !status.failure;
  showMeters({status, plan: latest.plan, setup, sound, isLive});
  timeline.showTime(status.seconds);
  mixer.showLevels(status, isLive);
  if (status.measured || !isLive) {
    spectrum.setCallChannel(status.measured ? status.channel : 0);
  }
  if (newSweep !== null) {
    spectrum.addSweep(newSweep);
    newSweep = null;
  }
  if (sound.tape !== null) {
    spectrogram.follow(sound.tape, setup.monitor.volume_db ?? 0);
  }
}

// keepDrawing shows what is playing, again and again. It runs on the page's own clock, so that it can show that the
// simulator has stopped. It rests for twice as long as it works, so that a slow browser still answers the listener.
function keepDrawing() {
  const began = performance.now();
  try {
    showPlaying();
  } finally {
    const workedMs = performance.now() - began;
    setTimeout(keepDrawing, Math.max(drawIntervalMs, 2 * workedMs));
  }
}

// fileName returns the name under which to save something of this scenario.
function fileName(extension) {
  return call.setup.scenario.replace(/\.toml$/, '') + extension;
}

async function saveScenario() {
  await simulator.settled();
  if (simulator.hasSession) {
    const {file, missing = []} = latest.settings;
    download(new Blob([file], {type: 'application/toml'}), fileName('.toml'));
    notices.addFaults(missing, 'save');
  }
}

$('#scenario').addEventListener('change', ({target}) => call.load(target.value));
$('#restart').addEventListener('click', () => call.restart());
$('#save-scenario').addEventListener('click', saveScenario);
$('#save-sound').addEventListener('click', () => download(sound.tape.wav(), fileName('.wav')));
keepDrawing();
