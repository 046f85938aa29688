import {$, all, clamp, number, write} from './format.js';

const noPathDB = 200;
const quietDBm0 = -90;

function show(id, value, text, {poor, bad, note}) {
  const box = $(id);
  write(box.querySelector('.reading'), text);
  if (note !== undefined) write(box.querySelector('.note'), note);
  if (value !== null) box.querySelector('meter').value = value;
  box.className = `meter ${bad ? 'bad' : poor ? 'poor' : ''}`;
}

const loss = db => db >= noPathDB ? 'No echo' : `${number(db, 1)} dB`;

export function showStatus(s, sound, plan) {
  const margin = s.singing_margin_db;
  show('#echo-loss', s.echo_loss_db, loss(s.echo_loss_db), {poor: s.echo_loss_db < 20, bad: s.echo_loss_db < 10});
  show('#margin', margin, loss(margin), {
    poor: margin < 12, bad: margin < 3, note: margin < 0 ? 'The loop has gain, and can sing' : 'Least loss round the loop',
  });
  if (s.seconds === 0) return;

  for (const point of all('[data-level]')) {
    const [end, name] = point.dataset.level.split('.'), dbm0 = s[end][name];
    point.querySelector('b').style.transform = `scaleX(${clamp((dbm0 + 70) / 75, 0, 1)})`;
    write(point.querySelector('data'), dbm0 < quietDBm0 ? '–' : `${number(dbm0)}${innerWidth > 1350 ? ' dBm0' : ''}`);
  }
  const picowatts = Number((10 ** (s.noise_dbm0p / 10 + 9)).toPrecision(2));
  if (s.idle_channel === 0) show('#noise', -80, '–', {note: 'No channel is idle'});
  else show('#noise', s.noise_dbm0p, `${number(s.noise_dbm0p, 1)} dBm0p`, {
    poor: s.noise_dbm0p > -50, bad: s.noise_dbm0p > -40, note: `${number(picowatts)} pW0p on idle channel ${s.idle_channel}`,
  });
  show('#delay', s.echo_delay_ms, `${number(s.echo_delay_ms)} ms`, {
    poor: s.echo_delay_ms > 50, note: sound.microphone ? `As heard, with ${number(s.buffering_ms)} ms of buffering` : 'There and back',
  });
  const [first] = s.alarms, count = s.alarm_count;
  if (plan.pilots.length === 0 && count === 0) show('#pilots', null, '–', {note: 'The line has none'});
  else show('#pilots', null, count === 0 ? 'Normal' : `${count} in alarm`, {
    bad: count > 0, note: count === 0 ? 'No regulator is in alarm' : `${first.regulator} ${first.state}, ${first.direction === 'ab' ? 'A to B' : 'B to A'}`,
  });
  const overloaded = s.load > 0.9, broken = performance.now() - sound.lastUnderrun < 4000;
  show('#load', 100 * s.load, `${number(100 * s.load)} %`, {
    poor: s.load > 0.7, bad: overloaded,
    note: s.rebuilding ? 'Building the new line…' : 'Of real time',
  });
  const gaps = `${sound.underruns || 'No'} gap${sound.underruns === 1 ? '' : 's'}`;
  show('#buffering', sound.lagMs, `${number(sound.lagMs)} ms`, {
    bad: broken, note: sound.buffer.searching && !sound.chosenLagMs ? `${gaps}. Finding the shortest…` : gaps,
  });
  let strain = '';
  if (overloaded) strain = `This machine cannot keep up: ${s.advice}.`;
  else if (broken && sound.underruns > 2) strain = `The sound is breaking up: ${sound.chosenLagMs ? 'let the buffer be automatic, or ' : ''}${s.advice}.`;
  write($('#strain'), sound.running ? strain : '');
}
