import { grouped } from '../../support/sizes.js';
import { chart, PLOT } from './charts.js';

/** A warm-up is often this short, and would be a sliver in the chart of all places. */
const FIRST_PLACES = 64;
const MOST_BARS = 250;

export interface PlaceCounts {
  /** For each place after a restart, in how many restarts it has its commonest value. */
  counts: Int32Array;
  /** The largest count that passes. */
  cutoff: number;
  restarts: number;
  /** How many samples were left out before the first place. */
  skip: number;
}

/** Draws the min-entropy of each place after a restart. The charts show no sample's value. */
export function placeCharts(places: PlaceCounts): string[] {
  const { counts } = places;
  const ofStart = { ...places, counts: counts.subarray(0, FIRST_PLACES) };
  return [
    '<h2>Entropy by place after a restart</h2>',
    '<p>Each bar is the min-entropy of one place, in bits, from the share of restarts in which it has its commonest value. Few restarts make every bar low. A red bar, under the line, fails.</p>',
    ...(counts.length > FIRST_PLACES ? [placeChart(ofStart)] : []),
    placeChart(places),
  ];
}

function placeChart({ counts, cutoff, restarts, skip }: PlaceCounts): string {
  const placesABar = Math.ceil(counts.length / MOST_BARS);
  const bitsOf = (count: number): number => Math.log2(restarts / count);
  const values = Array.from({ length: Math.ceil(counts.length / placesABar) }, (_, bar) =>
    bitsOf(Math.max(...counts.subarray(bar * placesABar, (bar + 1) * placesABar))),
  );
  const limit = bitsOf(cutoff);
  const label = (bar: number): string => grouped(skip + bar * placesABar + 1);
  const format = (bits: number): string => bits.toFixed(2);
  const title = `Samples ${label(0)} to ${grouped(skip + counts.length)}`;
  const width = (0.9 * PLOT.width) / values.length;
  const levels = [limit, 0, Math.max(1, ...values)];
  const svg = chart({ title, values, label, format }, levels, (x, y) => {
    const bars = values.map((bits, bar) => {
      const height = Math.max(3, y(0) - y(bits));
      return `<rect class="${bits < limit ? 'out' : 'in'}" x="${(x(bar) - width / 2).toFixed(2)}" y="${y(0) - height}" width="${width.toFixed(2)}" height="${height}"><title>${label(bar)}: ${format(bits)}</title></rect>`;
    });
    return `${bars.join('')}<path class="mark" d="M${PLOT.left} ${y(limit)}h${PLOT.width}"/>`;
  });
  const grouping = placesABar > 1 ? `, with the lowest of each ${grouped(placesABar)}` : '';
  return `<p>${title}${grouping}:</p>${svg}`;
}
