import { PlaceCounter } from '../../numerics/bit-counts.js';
import { PAGE_BYTES } from '../../pages.js';
import type { Signal } from '../evidence.js';
import { placesSignal, RowCounts } from './places.js';
import type { Spectrum } from './spectrum.js';

// Biases that come round every 1,000 bits also show in 50-bit words, at lags and as tones. So when
// one of those is found, the sample is folded at the likeliest longer periods too.

const CANDIDATES = 3;
const FOLDED_BYTES = 2 ** 22;
const FEWEST_ROWS = 16;

/** Finds the period whose places have the most bias. `width` is that of a word with a biased place. */
export function strongestCells(
  { products }: Spectrum,
  head: Uint8Array,
  bits: number,
  width = 1,
): Signal | undefined {
  const bytes = head.subarray(0, FOLDED_BYTES);
  const longest = Math.min(products.length - 1, (8 * bytes.length) / FEWEST_ROWS);
  // Bits that lie any number of periods apart share their bias, and so correlate.
  const scores = Array.from({ length: Math.max(0, longest - 64) }, (_, at) => {
    const period = at + 65;
    let total = 0;
    for (let lag = period; lag < products.length; lag += period) total += products[lag]!;
    return { period, score: total / Math.sqrt(Math.floor((products.length - 1) / period)) };
  }).sort((a, b) => b.score - a.score);
  const multiples = scores.filter(({ period }) => period % width === 0);
  const likeliest = [scores, multiples].flatMap((some) => some.slice(0, CANDIDATES));
  const counter = new PlaceCounter(products.length);
  const signals = [...new Set(likeliest.map(({ period }) => period))].flatMap((period) => {
    const counts = new RowCounts(period / Math.min(8, period & -period));
    for (let start = 0; start < bytes.length; start += PAGE_BYTES) {
      const page = bytes.subarray(start, start + PAGE_BYTES);
      counter.load(page);
      counts.add(counter, page.length, start);
    }
    const widths = Array.from({ length: period - 1 }, (_, at) => at + 2);
    const divisors = widths.filter((divisor) => period % divisor === 0);
    return divisors.map((divisor) => ({ divisor, signal: placesSignal(counts, divisor, bits) }));
  });
  // A multiple of the true period fits as well.
  const most = Math.max(...signals.map(({ signal }) => signal.gain));
  const fitting = signals.filter(({ signal }) => signal.gain >= 0.9 * most);
  const [shortest] = fitting.sort((a, b) => a.divisor - b.divisor);
  return shortest && { ...shortest.signal, form: 'cells' };
}
