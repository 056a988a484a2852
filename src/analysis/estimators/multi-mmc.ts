import { requireRoomFor } from '../../support/memory.js';
import { Contexts, EMPTY_CONTEXT, LONGEST_CONTEXT, NO_CONTEXT } from './contexts.js';
import type { Estimate, SymbolSequence } from './estimator.js';
import { same, HitTally } from './prediction.js';
import { Scoreboard, STRETCH, WORDS } from './scoreboard.js';

const MOST_ENTRIES = 100_000;

/** Runs the MultiMMC estimate (SP 800-90B §6.3.9): Markov models of orders 1 to 16. */
export function multiMmc({ values, symbols }: SymbolSequence): Estimate {
  const tally = new HitTally();
  (symbols === 2 ? predictBits : predictSamples)(values, tally);
  return tally.estimate(values.length - 2, symbols);
}

/** Runs one order at a time over all the samples, so that its tables stay in the processor's cache. */
function predictSamples(values: Uint8Array, tally: HitTally): void {
  requireRoomFor(8 * values.length);
  const contextAt = new Int32Array(values.length).fill(EMPTY_CONTEXT);
  const orders = Array.from({ length: LONGEST_CONTEXT }, (_, shorter) =>
    predictWithOrder(shorter + 1, values, contextAt),
  );
  const board = new Scoreboard(LONGEST_CONTEXT, tally);
  for (let start = 0; start < values.length; start += STRETCH) {
    orders.forEach(({ hits, guesses }, which) => {
      for (let word = 0; word < WORDS; word++) {
        board.hits[which * WORDS + word] = hits[(start >> 5) + word]!;
        board.abstentions[which * WORDS + word] = ~guesses[(start >> 5) + word]!;
      }
    });
    board.score(Math.min(STRETCH, values.length - start));
  }
}

/** Returns a hit bit and a guess bit for each sample. Extends the contexts in `contextAt` by one. */
function predictWithOrder(
  order: number,
  values: Uint8Array,
  contextAt: Int32Array,
): { hits: Int32Array; guesses: Int32Array } {
  const contexts = new Contexts(MOST_ENTRIES);
  const words = WORDS * Math.ceil(values.length / STRETCH);
  const hits = new Int32Array(words);
  const guesses = new Int32Array(words);
  for (let at = order, entries = 0; at < values.length; at++) {
    const hasRoom = entries < MOST_ENTRIES;
    let context = contextAt[at]!;
    if (context !== NO_CONTEXT) context = contexts.extend(context, values[at - order]!, hasRoom);
    contextAt[at] = context;
    if (context === NO_CONTEXT) {
      // An entry whose shorter context did not fit counts towards the limit, but can never be found.
      if (hasRoom) entries++;
      continue;
    }
    if (contexts.bestCount(context) > 0) {
      guesses[at >> 5]! |= 1 << at;
      hits[at >> 5]! |= same(contexts.best(context), values[at]!) << at;
    }
    entries += contexts.add(context, values[at]!, hasRoom);
  }
  return { hits, guesses };
}

/** Does the work of `predictSamples` for bits, 32 at a time. Their contexts all fit in one array. */
function predictBits(bits: Uint8Array, tally: HitTally): void {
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
      if (start + step < order || entries[order]! >= MOST_ENTRIES) continue;
      counts[entry] = 1;
      entries[order]!++;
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
