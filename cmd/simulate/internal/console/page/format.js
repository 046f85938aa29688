// Numbers, and the text that shows them.

// absent stands in place of a reading that there is not.
export const absent = '–';

export const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

// number writes a figure with a true minus sign, and with none if it rounds to zero.
export function number(x, places = 0) {
  const magnitude = Math.abs(x).toFixed(places);
  const isNegative = x < 0 && Number(magnitude) !== 0;
  return isNegative ? `−${magnitude}` : magnitude;
}

// clock writes a time as minutes, seconds and tenths, as in 1:05.3.
export function clock(seconds) {
  const tenths = Math.floor(10 * seconds);
  const minutes = Math.floor(tenths / 600);
  const secondsText = (tenths % 600 / 10).toFixed(1);
  return `${minutes}:${secondsText.padStart(4, '0')}`;
}

// roundUpToSeries returns the least number of the series 1, 2, 5, 10, 20… that is not below x.
export function roundUpToSeries(x) {
  const decade = 10 ** Math.floor(Math.log10(x));
  const factor = [1, 2, 5, 10].find(candidate => candidate * decade >= x);
  return factor * decade;
}
