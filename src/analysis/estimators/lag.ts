import type { Estimate, SymbolSequence } from './estimator.js';
import { HitTally } from './prediction.js';
import { Scoreboard, STRETCH, WORDS } from './scoreboard.js';

const LAGS = 128;

/** Runs the lag estimate (SP 800-90B §6.3.8): each lag predicts the value that far back. */
export function lag({ values, symbols }: SymbolSequence): Estimate {
  const tally = new HitTally();
  const board = new Scoreboard(LAGS, tally);
  const planes = Array.from({ length: 32 - Math.clz32(symbols - 1) }, (_, bit) =>
    planeOf(values, bit),
  );
  // A mask of the positions that hold a sample and not margin.
  const present = planeOf(new Uint8Array(values.length).fill(1), 0);
  for (let start = 0; start < values.length; start += STRETCH) {
    const first = (LAGS + start) >> 5;
    const isEdge = start === 0 || start + STRETCH > values.length;
    board.hits.fill(-1);
    for (const plane of planes) keepEqual(board.hits, plane, first);
    if (isEdge) {
      keepEqual(board.hits, present, first);
      for (const at of board.hits.keys()) board.hits[at]! &= present[first + (at % WORDS)]!;
    }
    board.score(Math.min(STRETCH, values.length - start));
  }
  return tally.estimate(values.length - 1, symbols);
}

/** Packs one bit of every sample, with a margin at both ends, so that 32 are compared at once. */
function planeOf(values: Uint8Array, bit: number): Int32Array {
  const words = new Int32Array((LAGS + values.length + 2 * STRETCH) >> 5);
  for (let at = 0; at < values.length; at++)
    words[(LAGS + at) >> 5]! |= ((values[at]! >> bit) & 1) << at;
  return words;
}

function keepEqual(hits: Int32Array, plane: Int32Array, first: number): void {
  for (let distance = 1; distance <= LAGS; distance++) {
    const shift = -distance & 31;
    const from = first + (-distance >> 5);
    const to = (distance - 1) * WORDS;
    for (let word = 0; word < WORDS; word++) {
      const earlier =
        (plane[from + word]! >>> shift) | ((plane[from + word + 1]! << 1) << (31 - shift));
      hits[to + word]! &= ~(plane[first + word]! ^ earlier);
    }
  }
}
