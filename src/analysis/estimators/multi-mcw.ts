import type { Estimate, Samples } from './estimator.js';
import { same, Tally } from './prediction.js';

const WINDOWS = Int32Array.of(63, 255, 1023, 4095);

/** SP 800-90B §6.3.7: each window predicts its most common value, the latest on a tie. */
export function multiMcw({ values, symbols }: Samples): Estimate {
  if (values.length <= WINDOWS.at(-1)!) return null;
  const counts = new Int32Array(WINDOWS.length * symbols);
  const lastSeen = new Int32Array(symbols);
  const [modes, scores] = [new Int32Array(WINDOWS.length), new Int32Array(WINDOWS.length)];
  const tally = new Tally();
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
        if ((scores[which]! += hit) >= scores[winner]! && which !== winner && hit === 1)
          winner = which;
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
  return tally.estimate(values.length - WINDOWS[0]!, symbols);
}
