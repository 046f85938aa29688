// The meters show what is playing. Each says what it is: a reading, a calculation, or nothing, where there is no
// true figure to be had.
import {$, all, fillBar, write} from './dom.js';
import {absent, number} from './format.js';

// noPathDB is the loss that the simulator gives for a path that does not exist.
const noPathDB = 200;
// A level below quietDBm0 is shown as silence. Its bar runs between the other two.
const quietDBm0 = -90;
const emptyBarDBm0 = -70;
const fullBarDBm0 = 5;
// maxSafeLoad is the share of real time above which the simulator cannot keep up, as the simulator judges it.
export const maxSafeLoad = 0.9;

// showMeter fills in one meter. A poor reading is amber, and a bad one red. With no value its bar is empty.
function showMeter(id, {text = absent, note, value = null, isPoor = false, isBad = false}) {
  const box = $(id);
  write(box.querySelector('.reading'), text);
  write(box.querySelector('.note'), note);
  box.classList.toggle('poor', isPoor);
  box.classList.toggle('bad', isBad);

  const bar = box.querySelector('meter');
  if (bar !== null) {
    bar.value = value ?? bar.min;
  }
}

const lossText = lossDB => lossDB >= noPathDB ? 'No echo' : `${number(lossDB, 1)} dB`;

// showMeters shows a status of the simulator. isLive says that sound is being simulated at this moment.
export function showMeters({status, plan, setup, sound, isLive}) {
  showLevels(status, isLive);
  showLosses(status);
  showEchoDelay(status, sound);
  showEchoControl(status, isLive);
  showLoad(status, isLive);
  showBuffer(sound, setup, isLive);

  // After a live change the next reading is at most 50 ms away, and the meters would only flicker.
  if (status.measured) {
    showNoise(status);
    showPilots(status, plan);
  } else if (!isLive || status.rebuilding) {
    const note = isLive ? 'Building the new line…' : 'Measured while it plays';
    showMeter('#noise', {note});
    showMeter('#pilots', {note});
  }
}

// showLevels shows the level at each point of the chain.
function showLevels(status, isLive) {
  for (const point of all('[data-level]')) {
    const [end, name] = point.dataset.level.split('.');
    const dbm0 = isLive ? status[end][name] : -Infinity;
    fillBar(point.querySelector('b'), (dbm0 - emptyBarDBm0) / (fullBarDBm0 - emptyBarDBm0));
    write(point.querySelector('data'), dbm0 < quietDBm0 ? absent : `${number(dbm0)} dBm0`);
  }
}

// showLosses shows the two figures that come from the budget. The limits of their colours are design values.
function showLosses({echo_loss_db: echoLossDB, singing_margin_db: marginDB}) {
  showMeter('#echo-loss', {
    text: lossText(echoLossDB),
    note: 'Far hybrid, before echo control',
    value: echoLossDB,
    isPoor: echoLossDB < 20,
    isBad: echoLossDB < 10,
  });
  showMeter('#margin', {
    text: lossText(marginDB),
    note: marginDB < 0 ? 'The loop has gain, and can sing' : 'Least loss round the loop',
    value: marginDB,
    isPoor: marginDB < 12,
    isBad: marginDB < 3,
  });
}

// showEchoControl shows how much of the listener's echo the far end's echo control removes.
function showEchoControl({echo, far_end: farEnd}, isLive) {
  const nearEnd = farEnd === 'A' ? 'B' : 'A';
  if (echo.control === 'none') {
    showMeter('#removed', {note: `${farEnd} has no echo control`});
  } else if (echo.is_read) {
    const text = `${echo.is_bound ? '> ' : ''}${number(echo.removed_db)} dB`;
    showMeter('#removed', {text, note: `By the ${echo.control} at ${farEnd}`, value: echo.removed_db});
  } else {
    showMeter('#removed', {note: isLive ? `Measured when ${nearEnd} talks alone` : 'Measured while it plays'});
  }
}

function showEchoDelay(status, sound) {
  // Beyond this an echo is heard apart from the voice.
  const distinctMs = 50;

  let note = status.measured || sound.playing ? 'There and back' : 'There and back, calculated';
  if (sound.microphone && status.hears_buffering) {
    note = `As heard, with ${number(status.buffering_ms)} ms of buffering`;
  }
  const delayMs = status.echo_delay_ms;
  showMeter('#delay', {text: `${number(delayMs)} ms`, note, value: delayMs, isPoor: delayMs > distinctMs});
}

function showNoise({noise_dbm0p: dbm0p, idle_channel: channel}) {
  // G.222 allows 10 000 pW0p as the mean of an hour, and ten times that for brief spells.
  const meanLimitDBm0p = -50;
  const briefLimitDBm0p = -40;
  const picowattsPerMilliwatt = 1e9;

  if (channel === 0) {
    showMeter('#noise', {note: 'No channel is idle'});
    return;
  }
  const picowatts = picowattsPerMilliwatt * 10 ** (dbm0p / 10);
  showMeter('#noise', {
    text: `${number(dbm0p, 1)} dBm0p`,
    note: `${number(Number(picowatts.toPrecision(2)))} pW0p on idle channel ${channel}`,
    value: dbm0p,
    isPoor: dbm0p > meanLimitDBm0p,
    isBad: dbm0p > briefLimitDBm0p,
  });
}

function showPilots({alarms: [first], alarm_count: count}, plan) {
  if (count > 0) {
    const direction = first.direction === 'ab' ? 'A to B' : 'B to A';
    const note = `${first.regulator} ${first.state}, ${direction}`;
    showMeter('#pilots', {text: `${count} in alarm`, note, isBad: true});
  } else if (plan.pilots.length > 0) {
    showMeter('#pilots', {text: 'Normal', note: 'No regulator is in alarm'});
  } else {
    showMeter('#pilots', {note: 'The line has none'});
  }
}

function showLoad({load, rebuilding}, isLive) {
  const highLoad = 0.7;

  if (!isLive) {
    showMeter('#load', {note: 'Nothing is playing'});
    return;
  }
  showMeter('#load', {
    text: `${number(100 * load)} %`,
    note: rebuilding ? 'Building the new line…' : 'Of real time',
    value: 100 * load,
    isPoor: load > highLoad,
    isBad: load > maxSafeLoad,
  });
}

// showBuffer shows the page's own buffer, and its gaps.
function showBuffer(sound, setup, isLive) {
  const gaps = sound.underruns === 1 ? '1 gap' : `${sound.underruns || 'No'} gaps`;
  const isCutOff = sound.running && !isLive || sound.broken && !sound.sounding;

  let note = gaps;
  if (isCutOff) {
    note = sound.underruns > 0 ? `No sound now. ${gaps}` : 'No sound now';
  } else if (sound.buffer.searching && setup.bufferMs === 0) {
    note = `${gaps}. Finding the shortest…`;
  }
  showMeter('#buffering', {
    text: sound.lagMs > 0 ? `${number(sound.lagMs)} ms` : absent,
    note,
    value: sound.lagMs,
    isBad: isCutOff || sound.broken,
  });
}
