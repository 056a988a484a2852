import { contextsFor, EMPTY_CONTEXT, LONGEST_CONTEXT, NO_CONTEXT } from './contexts.js';
import type { Estimate, Samples } from './estimator.js';
import { same, Tally } from './prediction.js';

const MOST_ENTRIES = 100_000;

/**
 * SP 800-90B §6.3.9: Markov models of orders 1 to 16. As in NIST's tool, a winner that has no
 * prediction does not end a run of correct ones.
 */
export function multiMmc({ values, symbols }: Samples): Estimate {
  const most = LONGEST_CONTEXT * Math.min(MOST_ENTRIES, values.length);
  const contexts = contextsFor(symbols, most, most);
  const [entries, scores] = [
    new Int32Array(LONGEST_CONTEXT + 1),
    new Int32Array(LONGEST_CONTEXT + 1),
  ];
  const tally = new Tally();
  let [winner, fullFrom] = [1, LONGEST_CONTEXT + 1];
  for (let at = 1; at < values.length; at++) {
    const value = values[at]!;
    const chosen = winner;
    const orders = Math.min(LONGEST_CONTEXT, at);
    for (let order = 1, context = EMPTY_CONTEXT; order <= orders; order++) {
      const hasRoom = entries[order]! < MOST_ENTRIES;
      if (context !== NO_CONTEXT) context = contexts.extend(context, values[at - order]!, hasRoom);
      if (context === NO_CONTEXT) {
        if (order >= fullFrom) break;
        // Its shorter context was turned away, so this entry takes room but can never be found.
        if (hasRoom) entries[order]!++;
        while (fullFrom > 1 && entries[fullFrom - 1] === MOST_ENTRIES) fullFrom--;
        continue;
      }
      if (contexts.bestCount(context) > 0) {
        const hit = same(contexts.best(context), value);
        if ((scores[order]! += hit) >= scores[winner]! && order !== winner && hit === 1)
          winner = order;
        if (order === chosen) tally.record(hit);
      }
      entries[order]! += contexts.add(context, value, hasRoom);
    }
  }
  return tally.estimate(values.length - 2, symbols);
}
