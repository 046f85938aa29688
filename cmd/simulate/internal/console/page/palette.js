import {clamp} from './format.js';

// gradient returns the colour at a place from 0 to 1 along evenly spaced stops, by linear interpolation. A colour is
// its red, green, blue and opacity, each from 0 to 255.
export function gradient(stops, place) {
  const position = clamp(place, 0, 1) * (stops.length - 1);
  const below = Math.min(Math.floor(position), stops.length - 2);
  const fraction = position - below;
  return stops[below].map((from, i) => from + (stops[below + 1][i] - from) * fraction);
}

// The colours of a level run through these, from that of noise to that of a pilot.
const heatStops = [
  [9, 12, 15, 255],
  [17, 44, 66, 255],
  [24, 110, 120, 255],
  [95, 190, 150, 255],
  [242, 179, 71, 255],
  [255, 245, 220, 255],
];
const heatSteps = 256;
const heatTable = Array.from({length: heatSteps}, (_, step) => gradient(heatStops, step / heatSteps));

// heat returns the colour of a level, on a scale that runs between two others.
export function heat(level, lowest, highest) {
  const step = Math.floor(heatSteps * (level - lowest) / (highest - lowest));
  return heatTable[clamp(step, 0, heatSteps - 1)];
}
