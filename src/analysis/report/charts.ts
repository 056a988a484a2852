import { sum } from '../histogram.js';
import { greyPng } from './png.js';

/** A point of random data leaves the band about once in 16,000. */
const BAND_SIGMAS = 4;
const LAGS = 64;
const CORRELATED_BYTES = 250_000;
const BITMAP_SIDE = 256;
export const PLOT = { left: 70, top: 10, width: 720, height: 190 };

export interface Histogram {
  title: string;
  counts: number[];
  /** Whether the counts should be equal. Those of raw noise should not. */
  isEven: boolean;
  /** Names a bin. The default is its number. */
  label?: (bin: number) => string;
}

interface Series {
  title: string;
  values: number[];
  label: (index: number) => string;
  format: (value: number) => string;
}

type Axis = (value: number) => number;

/** Draws the axes around the output of `draw`. It labels the first level, and the others that fit. */
export function chart(
  { title, values, label, format }: Series,
  levels: number[],
  draw: (x: Axis, y: Axis) => string,
): string {
  const least = Math.min(...levels);
  const most = Math.max(...levels);
  const x = (index: number): number =>
    Number((PLOT.left + (PLOT.width * (index + 0.5)) / values.length).toFixed(1));
  const y = (value: number): number =>
    Math.round(PLOT.top + (PLOT.height * (most - value)) / (most - least));
  const shown = levels.filter((level, at) => at === 0 || Math.abs(y(level) - y(levels[0]!)) > 14);
  const ticks =
    values.length <= 16
      ? [...values.keys()]
      : [0, 0.25, 0.5, 0.75, 1].map((part) => Math.round(part * (values.length - 1)));
  return `<svg viewBox="0 0 810 230" role="img" aria-label="${title}">
${shown.map((level) => `<text x="${PLOT.left - 8}" y="${y(level) + 4}" text-anchor="end">${format(level)}</text>`).join('')}
${ticks.map((index) => `<text x="${x(index)}" y="224" text-anchor="middle">${label(index)}</text>`).join('')}
${draw(x, y)}</svg>`;
}

function bandChart(series: Series, expected: number, sigma: number, floor = -Infinity): string {
  const { values, label, format } = series;
  const low = Math.max(floor, expected - BAND_SIGMAS * sigma);
  const high = expected + BAND_SIGMAS * sigma;
  const isOut = (value: number): boolean => value < low || value > high;
  const levels = [
    expected,
    Math.min(Math.max(floor, low - sigma), ...values),
    Math.max(high + sigma, ...values),
  ];
  const svg = chart(series, levels, (x, y) =>
    [
      `<rect class="band" x="${PLOT.left}" y="${y(high)}" width="${PLOT.width}" height="${Math.max(1, y(low) - y(high))}"/>`,
      ...values.map(
        (value, index) =>
          `<circle cx="${x(index)}" cy="${y(value)}" r="${isOut(value) ? 3.5 : 2}" class="${isOut(value) ? 'out' : 'in'}"><title>${label(index)}: ${format(value)}</title></circle>`,
      ),
    ].join(''),
  );
  return `${svg}
<p>${values.filter(isOut).length} of ${values.length} points lie outside the band, which is ${BAND_SIGMAS} standard deviations of random data either way.</p>`;
}

function barChart(series: Series): string {
  const { values, label, format } = series;
  const width = (PLOT.width / values.length) * (values.length > 64 ? 1.1 : 0.9);
  return chart(series, [0, Math.max(1, ...values)], (x, y) =>
    values
      .map((value, index) => {
        const height = value > 0 ? Math.max(1, y(0) - y(value)) : 0;
        return `<rect class="in" x="${(x(index) - width / 2).toFixed(2)}" y="${y(0) - height}" width="${width.toFixed(2)}" height="${height}"><title>${label(index)}: ${format(value)}</title></rect>`;
      })
      .join(''),
  );
}

/** Draws counts as points around a band, or as bars if they are too uneven for a band to help. */
export function histogramChart({ counts, isEven, label = String }: Histogram): string {
  const mean = sum(counts) / counts.length;
  const share = 1 / counts.length;
  const sigma = Math.sqrt(mean * (1 - share));
  const format = (count: number): string => Math.round(count).toLocaleString('en');
  const series = { title: 'Count of each value', values: counts, label, format };
  if (!isEven) return barChart(series);
  const outside = counts.filter((count) => Math.abs(count - mean) > BAND_SIGMAS * sigma).length;
  const isShaped = outside > counts.length / 4 && Math.max(...counts) - Math.min(...counts) > mean;
  return isShaped
    ? `${barChart(series)}<p>Random bytes would give each value about ${format(mean)} times. Raw noise is seldom even: getrnd assess measures it.</p>`
    : bandChart(series, mean, sigma, 0);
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
  const label = (index: number): string => `${index + 1}`;
  const series = { title: 'Correlation at each lag', values, label, format };
  const svg = bandChart(series, 0, bytes.length ** -0.5);
  return `<p>Each of the first ${bytes.length.toLocaleString('en')} values against the one 1 to ${LAGS} places before it.</p>${svg}`;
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
