import { Contexts, EMPTY_CONTEXT, LONGEST_CONTEXT, NO_CONTEXT } from './contexts.js';
import type { Estimate, SymbolSequence } from './estimator.js';
import { same, HitTally } from './prediction.js';

const MOST_CONTEXTS = 65_536;

/** Runs the LZ78Y estimate (SP 800-90B §6.3.10): the context with the commonest follower predicts. */
export function lz78y({ values, symbols }: SymbolSequence): Estimate {
  const tally = new HitTally();
  (symbols === 2 ? predictBits : predictSamples)(values, tally);
  return tally.estimate(values.length - LONGEST_CONTEXT - 1, symbols);
}

function predictSamples(values: Uint8Array, tally: HitTally): void {
  const contexts = new Contexts(MOST_CONTEXTS + LONGEST_CONTEXT);
  const path = new Int32Array(LONGEST_CONTEXT + 1).fill(EMPTY_CONTEXT);
  let known = 0;
  for (let at = LONGEST_CONTEXT; at < values.length; at++) {
    let depth = 0;
    for (let context = EMPTY_CONTEXT; depth < LONGEST_CONTEXT; depth++) {
      context = contexts.extend(context, values[at - depth - 1]!, known < MOST_CONTEXTS);
      if (context === NO_CONTEXT) break;
      path[depth + 1] = context;
    }
    let prediction = 256;
    // The longest context goes first: it wins a tie, and gets the dictionary's last free entries.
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
}

/** Does the work of `predictSamples` for bits, whose contexts all fit in one array. */
function predictBits(bits: Uint8Array, tally: HitTally): void {
  const counts = new Int32Array(4 << LONGEST_CONTEXT);
  let known = 0;
  let longest = LONGEST_CONTEXT;
  for (let at = 0, recent = 0; at < bits.length; at++) {
    const bit = bits[at]!;
    recent = (recent << 1) | bit;
    if (at < LONGEST_CONTEXT) continue;
    // Twice the highest count so far, plus 1 if that guess is right.
    let best = 0;
    for (let length = longest; length > 0; length--) {
      const entry = (2 << length) | (recent & ((2 << length) - 1));
      const mine = counts[entry]!;
      const other = counts[entry ^ 1]!;
      const isKnown = mine | other;
      if (isKnown === 0 && known === MOST_CONTEXTS) continue;
      counts[entry] = mine + 1;
      if (isKnown === 0) known++;
      const hit = (other - mine - bit) >>> 31;
      const rank = 2 * (other + hit * (mine - other));
      if (rank > (best | 1)) best = rank | hit;
    }
    if (at > LONGEST_CONTEXT) tally.record(best & 1);
    // A longer context's count is at most that of its last bit alone. Once all 3-bit patterns have
    // been seen it is strictly lower, so only contexts of one bit can predict from then on.
    if (longest > 1 && at % 64 === 0 && !counts.subarray(8, 16).includes(0)) longest = 1;
  }
}
