import { sum } from '../histogram.js';
import { greyPng } from './png.js';

/** A point of random data leaves the band about once in 16,000. */
const BAND_SIGMAS = 4;
const LAGS = 64;
const CORRELATED_BYTES = 250_000;
const BITMAP_SIDE = 256;
const PLOT = { left: 70, top: 10, width: 720, height: 190 };

interface Series {
  title: string;
  values: number[];
  firstX: number;
  expected: number;
  sigma: number;
  format: (value: number) => string;
}

function bandChart({ title, values, firstX, expected, sigma, format }: Series): string {
  const [low, high] = [expected - BAND_SIGMAS * sigma, expected + BAND_SIGMAS * sigma];
  // One towering count would flatten the band to nothing, so it is drawn at the top edge.
  const ceiling = expected > 0 ? 3 * high : Infinity;
  const [least, most] = [
    Math.min(low - sigma, ...values),
    Math.min(ceiling, Math.max(high + sigma, ...values)),
  ];
  const x = (index: number): string =>
    (PLOT.left + (PLOT.width * (index + 0.5)) / values.length).toFixed(1);
  const y = (value: number): number =>
    Math.round(PLOT.top + (PLOT.height * Math.max(0, most - value)) / (most - least));
  const isOut = (value: number): boolean => value < low || value > high;
  const points = values.map(
    (value, index) =>
      `<circle cx="${x(index)}" cy="${y(value)}" r="${isOut(value) ? 3.5 : 2}" class="${isOut(value) ? 'out' : 'in'}"><title>${firstX + index}: ${format(value)}</title></circle>`,
  );
  const levels = [expected, least, most].filter(
    (level, at) => at === 0 || Math.abs(y(level) - y(expected)) > 14,
  );
  const ticks = new Set(
    [0, 0.25, 0.5, 0.75, 1].map((part) => Math.round(part * (values.length - 1))),
  );
  return `<svg viewBox="0 0 800 230" role="img" aria-label="${title}">
<rect class="band" x="${PLOT.left}" y="${y(high)}" width="${PLOT.width}" height="${Math.max(1, y(low) - y(high))}"/>
${levels.map((level) => `<text x="${PLOT.left - 8}" y="${y(level) + 4}" text-anchor="end">${format(level)}</text>`).join('')}
${[...ticks].map((index) => `<text x="${x(index)}" y="224" text-anchor="middle">${firstX + index}</text>`).join('')}
${points.join('')}</svg>
<p>${values.filter(isOut).length} of ${values.length} points lie outside the band, which is ${BAND_SIGMAS} standard deviations of random data either way.${most === ceiling ? ` The highest, ${format(Math.max(...values))}, is off the scale.` : ''}</p>`;
}

export function histogramChart(counts: number[]): string {
  const [total, share] = [sum(counts), 1 / counts.length];
  const sigma = Math.sqrt(total * share * (1 - share));
  const format = (count: number): string => Math.round(count).toLocaleString('en');
  return bandChart({
    title: 'Count of each value',
    values: counts,
    firstX: 0,
    expected: total * share,
    sigma,
    format,
  });
}

export function autocorrelationChart(sample: Uint8Array): string {
  const bytes = sample.subarray(0, CORRELATED_BYTES);
  const mean = sum(bytes) / bytes.length;
  const covariance = (lag: number): number => {
    let total = 0;
    for (let at = lag; at < bytes.length; at++)
      total += (bytes[at]! - mean) * (bytes[at - lag]! - mean);
    return total;
  };
  const variance = covariance(0);
  if (variance === 0) return '<p>Undefined: these values are all equal.</p>';
  const values = Array.from({ length: LAGS }, (_, index) => covariance(index + 1) / variance);
  const format = (value: number): string => value.toFixed(4);
  const chart = bandChart({
    title: 'Correlation at each lag',
    values,
    firstX: 1,
    expected: 0,
    sigma: bytes.length ** -0.5,
    format,
  });
  return `<p>Each of the first ${bytes.length.toLocaleString('en')} values against the one 1 to ${LAGS} places before it.</p>${chart}`;
}

export function bitmap(sample: Uint8Array, bitsPerSample: number): string {
  const width = Math.min(BITMAP_SIDE, Math.floor(Math.sqrt(sample.length)));
  const pixels = sample
    .subarray(0, width * width)
    .map((value) => (value * 255) / (2 ** bitsPerSample - 1));
  const data = greyPng(pixels, width).toString('base64');
  return `<p>The first ${pixels.length.toLocaleString('en')} values, row by row, from black to white. Random data shows no pattern. The picture gives these bytes away: make no keys from them.</p>
<img alt="The first values as grey pixels" src="data:image/png;base64,${data}">`;
}
