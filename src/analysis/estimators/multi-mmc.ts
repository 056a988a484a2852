import { Contexts, EMPTY_CONTEXT, LONGEST_CONTEXT, NO_CONTEXT } from './contexts.js';
import type { Estimate, Samples } from './estimator.js';
import { same, Tally } from './prediction.js';
import { Scoreboard, STRETCH, WORDS } from './scoreboard.js';

const MOST_ENTRIES = 100_000;

/**
 * SP 800-90B §6.3.9: Markov models of orders 1 to 16. As in NIST's tool, a winner that has no
 * prediction does not end a run of correct ones.
 */
export function multiMmc({ values, symbols }: Samples): Estimate {
  const tally = new Tally();
  (symbols === 2 ? predictBits : predictSamples)(values, tally);
  return tally.estimate(values.length - 2, symbols);
}

function predictSamples(values: Uint8Array, tally: Tally): void {
  const contexts = new Contexts(LONGEST_CONTEXT * MOST_ENTRIES);
  const [entries, scores] = [
    new Int32Array(LONGEST_CONTEXT + 1),
    new Int32Array(LONGEST_CONTEXT + 1),
  ];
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
}

/** The same for bits, whose contexts all fit in one array. Each order takes 32 bits at a time. */
function predictBits(bits: Uint8Array, tally: Tally): void {
  const board = new Scoreboard(LONGEST_CONTEXT, tally);
  const { hits, abstentions } = board;
  const counts = new Int32Array(4 << LONGEST_CONTEXT);
  const entries = new Int32Array(LONGEST_CONTEXT + 1);

  const predictWord = (
    order: number,
    start: number,
    length: number,
    word: number,
    earlier: number,
  ): void => {
    const base = 2 << order;
    let right = 0;
    let silent = 0;
    let recent = earlier;
    for (let step = 0; step < length; step++) {
      const bit = (word >>> (31 - step)) & 1;
      recent = (recent << 1) | bit;
      const entry = base | (recent & (base - 1));
      const mine = counts[entry]!;
      const other = counts[entry ^ 1]!;
      if (mine > 0) {
        right |= ((other - mine - bit) >>> 31) << step; // A tie predicts 1.
        counts[entry] = mine + 1;
        continue;
      }
      if (other === 0) silent |= 1 << step;
      if (start + step >= order && entries[order]! < MOST_ENTRIES)
        entries[order]! += counts[entry] = 1;
    }
    const place = (order - 1) * WORDS + ((start % STRETCH) >> 5);
    hits[place] = right;
    abstentions[place] = silent;
  };

  for (let start = 0, earlier = 0; start < bits.length; start += 32) {
    const length = Math.min(32, bits.length - start);
    let word = 0;
    for (let step = 0; step < length; step++) word |= bits[start + step]! << (31 - step);
    if (start % STRETCH === 0) hits.fill(0);
    for (let order = 1; order <= LONGEST_CONTEXT; order++)
      predictWord(order, start, length, word, earlier);
    earlier = word;
    const scored = (start % STRETCH) + length;
    if (scored === STRETCH || start + length === bits.length) board.score(scored);
  }
}
