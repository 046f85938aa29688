import {number} from './format.js';

// A band, here and in what the simulator sends, is anything that has low_hz and high_hz.

export const widthOf = band => band.high_hz - band.low_hz;

export const middleOf = band => (band.low_hz + band.high_hz) / 2;

const holds = (band, hz) => band.low_hz <= hz && hz < band.high_hz;

// fullName turns a block's name, such as "group.9.1", into "group 9.1".
export const fullName = name => name.replace('.', ' ');

const abbreviations = new Map([
  ['supermastergroup', 'SMG'],
  ['mastergroup', 'MG'],
  ['supergroup', 'SG'],
  ['group', 'G'],
]);

// shortName turns it into "G 9.1".
export function shortName(name) {
  const [rank, ...path] = name.split('.');
  return `${abbreviations.get(rank) ?? rank} ${path.join('.')}`.trim();
}

// A Plan is the frequency plan of the line, arranged for drawing and for looking up a frequency.
export class Plan {
  // sent is the plan as the simulator describes it.
  constructor(sent) {
    this.band = {low_hz: sent.low_hz, high_hz: sent.high_hz};
    this.spacingHz = sent.spacing_hz;
    // blocks begins with the whole line, and each block comes before those within it.
    this.blocks = sent.blocks;
    this.channels = sent.carriers_hz.map((signedHz, i) => newChannel(i + 1, signedHz, sent));
    // pilots has those of the highest ranks first.
    this.pilots = sent.pilots.toSorted((a, b) => b.rank - a.rank);

    // rows has the channels, and then the blocks of each rank from the lowest, but for the whole line.
    const innerBlocks = sent.blocks.slice(1).toSorted((a, b) => a.rank - b.rank);
    this.rows = [this.channels, ...Map.groupBy(innerBlocks, block => block.rank).values()];
  }

  // channelAt returns the channel whose slot holds a frequency, or undefined.
  channelAt(hz) {
    return this.channels.find(channel => holds(channel, hz));
  }

  // largestBlockAround returns the largest block that holds a band and is at most so wide, or else that band.
  largestBlockAround(band, maxWidthHz) {
    const encloses = block => block.low_hz <= band.low_hz && band.high_hz <= block.high_hz;
    return this.blocks.find(block => widthOf(block) <= maxWidthHz && encloses(block)) ?? band;
  }

  // describe says what lies at a frequency, with any pilot that is within some reach of it.
  describe(hz, reachHz) {
    const channel = this.channelAt(hz);
    const block = this.blocks.findLast(candidate => holds(candidate, hz));
    const pilot = this.pilots.find(candidate => Math.abs(candidate.hz - hz) < reachHz);

    const phrases = [`${number(hz / 1000, 2)} kHz`];
    if (channel) {
      phrases.push(`channel ${channel.number}, ${channel.isLowerSideband ? 'lower' : 'upper'} sideband`);
    }
    if (block) {
      phrases.push(fullName(block.name));
    }
    if (pilot) {
      phrases.push(`${pilot.name} of ${fullName(pilot.block)}`);
    }
    return phrases.join(' · ');
  }
}

// newChannel returns a channel with its slot, given its carrier, which is negative for a lower sideband. The slot
// starts at the carrier if the speech then fits in it, and is otherwise centred on the speech.
function newChannel(channelNumber, signedCarrierHz, {spacing_hz: spacingHz, voice_hz: voiceHz}) {
  const carrierHz = Math.abs(signedCarrierHz);
  const carrierToMiddleHz = Math.max(spacingHz / 2, voiceHz);
  const middleHz = carrierHz + Math.sign(signedCarrierHz) * carrierToMiddleHz;
  return {
    number: channelNumber,
    carrierHz,
    isLowerSideband: signedCarrierHz < 0,
    low_hz: middleHz - spacingHz / 2,
    high_hz: middleHz + spacingHz / 2,
  };
}
