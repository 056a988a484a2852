import { contextsFor, EMPTY_CONTEXT, LONGEST_CONTEXT, NO_CONTEXT } from './contexts.js';
import type { Estimate, Samples } from './estimator.js';
import { same, Tally } from './prediction.js';

const MOST_CONTEXTS = 65_536;

/** SP 800-90B §6.3.10: of all known contexts, the one with the commonest follower predicts. */
export function lz78y({ values, symbols }: Samples): Estimate {
  const most = MOST_CONTEXTS + LONGEST_CONTEXT;
  const contexts = contextsFor(
    symbols,
    most,
    Math.min(most * symbols, LONGEST_CONTEXT * values.length),
  );
  const path = new Int32Array(LONGEST_CONTEXT + 1).fill(EMPTY_CONTEXT);
  const tally = new Tally();
  let known = 0;
  for (let at = LONGEST_CONTEXT; at < values.length; at++) {
    let depth = 0;
    for (let context = EMPTY_CONTEXT; depth < LONGEST_CONTEXT; path[++depth] = context) {
      context = contexts.extend(context, values[at - depth - 1]!, known < MOST_CONTEXTS);
      if (context === NO_CONTEXT) break;
    }
    let prediction = 256;
    // Longest first: it wins a tie, and gets the last places in the dictionary.
    for (let highest = 0; depth > 0; depth--) {
      const context = path[depth]!;
      const count = contexts.bestCount(context);
      if (count > highest) {
        highest = count;
        prediction = contexts.best(context);
      }
      if (count === 0 && known === MOST_CONTEXTS) continue;
      if (count === 0) known++;
      contexts.add(context, values[at]!, true);
    }
    if (at > LONGEST_CONTEXT) tally.record(same(prediction, values[at]!));
  }
  return tally.estimate(values.length - LONGEST_CONTEXT - 1, symbols);
}
