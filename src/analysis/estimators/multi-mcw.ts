import type { Estimate, SymbolSequence } from './estimator.js';
import { same, HitTally } from './prediction.js';
import { Scoreboard, STRETCH, WORDS } from './scoreboard.js';

const WINDOWS = Int32Array.of(63, 255, 1023, 4095);

/** Runs MultiMCW (SP 800-90B §6.3.7): each window predicts its commonest value, the latest on a tie. */
export function multiMcw({ values, symbols }: SymbolSequence): Estimate {
  if (values.length <= WINDOWS.at(-1)!) return null;
  const tally = new HitTally();
  if (symbols === 2) predictBits(values, tally);
  else predictSamples(values, symbols, tally);
  return tally.estimate(values.length - WINDOWS[0]!, symbols);
}

/** Predicts each window's majority, 32 bits at a time. The windows are odd, so bits never tie. */
function predictBits(bits: Uint8Array, tally: HitTally): void {
  const board = new Scoreboard(WINDOWS.length, tally);
  const ones = new Int32Array(WINDOWS.length);
  for (let at = 0; at < WINDOWS[0]!; at++)
    for (const which of ones.keys()) ones[which]! += bits[at]!;
  for (let start = WINDOWS[0]!; start < bits.length; start += STRETCH) {
    const end = Math.min(bits.length, start + STRETCH);
    for (let which = 0; which < WINDOWS.length; which++) {
      const window = WINDOWS[which]!;
      let count = ones[which]!;
      for (let word = 0; word < WORDS; word++) {
        let hits = 0;
        for (let at = start + 32 * word, stop = Math.min(end, at + 32); at < stop; at++) {
          const bit = bits[at]!;
          if (at >= window) {
            hits |= (((2 * count - window) >>> 31) ^ bit) << ((at - start) & 31);
            count -= bits[at - window]!;
          }
          count += bit;
        }
        board.hits[which * WORDS + word] = hits;
      }
      ones[which] = count;
    }
    board.score(end - start);
  }
}

function predictSamples(values: Uint8Array, symbols: number, tally: HitTally): void {
  const counts = new Int32Array(WINDOWS.length * symbols);
  const lastSeen = new Int32Array(symbols);
  const modes = new Int32Array(WINDOWS.length);
  const scores = new Int32Array(WINDOWS.length);
  let winner = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at]!;
    if (at >= WINDOWS[0]!) tally.record(same(modes[winner]!, value));
    lastSeen[value] = at;
    for (let which = 0; which < WINDOWS.length; which++) {
      const row = which * symbols;
      let mode = modes[which]!;
      counts[row + value]!++;
      if (at >= WINDOWS[which]!) {
        const hit = same(mode, value);
        scores[which]! += hit;
        if (scores[which]! >= scores[winner]! && which !== winner && hit === 1) winner = which;
        const leaving = values[at - WINDOWS[which]!]!;
        counts[row + leaving]!--;
        // A mode that still has over half of the window needs no search.
        if (2 * counts[row + mode]! <= WINDOWS[which]! && leaving === mode) {
          for (let other = 0; other < symbols; other++) {
            const lead = counts[row + other]! - counts[row + mode]!;
            if (lead > 0 || (lead === 0 && lastSeen[other]! > lastSeen[mode]!)) mode = other;
          }
        }
      }
      modes[which] = counts[row + value]! >= counts[row + mode]! ? value : mode;
    }
  }
}
