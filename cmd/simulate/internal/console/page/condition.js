import {maxSafeLoad} from './meters.js';

// toleratedGaps is how many gaps may pass without advice.
const toleratedGaps = 2;

const connectionTexts = new Map([
  ['silent', 'The simulator is not answering. The page will carry on when it does.'],
  ['closed', 'The simulator has stopped. The page keeps your settings, and will carry on when it is started again.'],
  ['full', 'The console has all the listeners that it may. Close another page, or raise --listeners. ' +
    'This one is waiting its turn.'],
]);

// describeCondition returns the first cause, from the server to the loudspeaker, for which the sound is not as it
// should be. It returns an empty text if there is none.
export function describeCondition({connection, status, sound, setup}) {
  if (connectionTexts.has(connection)) {
    return connectionTexts.get(connection);
  }
  if (status?.failure) {
    return `This call cannot be played: ${status.failure}.`;
  }
  if (sound.stopped) {
    return 'The browser has stopped the sound, or has no device to play it on. Press Listen to try again.';
  }
  if (!sound.running || !status) {
    return '';
  }

  if (status.load > maxSafeLoad) {
    return `This machine cannot keep up: ${status.advice}.`;
  }
  if (sound.starved) {
    return `The sound comes too late to be played: ${status.advice}.`;
  }
  if (sound.broken && sound.underruns > toleratedGaps) {
    const bufferAdvice = setup.bufferMs > 0 ? 'let the buffer be automatic, or ' : '';
    return `The sound is breaking up: ${bufferAdvice}${status.advice}.`;
  }
  return '';
}
