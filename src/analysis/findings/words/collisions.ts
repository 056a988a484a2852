import { grouped } from '../../../support/sizes.js';
import { newArena } from '../../numerics/arena.js';
import { solveFalling } from '../../probability.js';
import { excessExponent, mostSurprising, statisticOf, type Signal } from '../evidence.js';
import { rounded, usualCauses, type Finding } from '../finding.js';
import { describeCommonWord, SHORTEST_REPEAT } from './stutter.js';

// Each aligned word of 4 bytes is looked up among the earlier ones, and a match is extended both
// ways. So blocks of any size show, even if the capture began in the middle of one.

const WORD = 4;
const MOST_MATCHES = 50_000;
const LENGTHS = Array.from({ length: SHORTEST_REPEAT - WORD }, (_, at) => WORD + at);

/** A stretch that equals an earlier one. */
interface Match {
  offset: number;
  length: number;
  distance: number;
  /** The word by which it was found. */
  word: number;
}

export interface Recurrences {
  matches: Match[];
  /** The bytes that were searched. */
  bytes: Uint8Array;
}

const slotBitsFor = (bytes: number): number => Math.ceil(Math.log2((1.5 * bytes) / WORD + 2));

/** Finds the stretches that recur in the first bytes of a sample, which the caller writes to `head`. */
export class RecurrenceSearch {
  readonly head: Uint8Array;
  readonly #arena;
  #last: { length: number; recurrences: Recurrences } | undefined;

  /** `headBytes` is under 16 MiB. */
  constructor(headBytes: number) {
    this.#arena = newArena({
      head: [Uint8Array, headBytes],
      slots: [Int32Array, 2 ** slotBitsFor(headBytes)],
      twin: [Int32Array, 1],
    });
    this.head = this.#arena.head;
  }

  result(length: number): Recurrences {
    if (this.#last?.length !== length) this.#last = { length, recurrences: this.#search(length) };
    return this.#last.recurrences;
  }

  #search(length: number): Recurrences {
    const { call, slots, twin } = this.#arena;
    const head = this.head.subarray(0, length);
    const words = new Int32Array(head.buffer, head.byteOffset, Math.floor(length / WORD));
    const slotBits = slotBitsFor(length);
    slots.fill(0, 0, 2 ** slotBits);
    const addUntilSeen = (start: number): number =>
      call.addUntilSeen(
        words.byteOffset,
        start,
        words.length,
        slots.byteOffset,
        slotBits,
        twin.byteOffset,
      );
    const matches: Match[] = [];
    let index = addUntilSeen(0);
    while (index < words.length && matches.length < MOST_MATCHES) {
      const match = extended(head, WORD * index, WORD * (index - twin[0]!), words[index]!);
      const last = matches.at(-1);
      // A word across the end of a block can find that block again.
      const isNew = !last || match.offset + match.length / 2 >= last.offset + last.length;
      if (isNew) matches.push(match);
      index = addUntilSeen(isNew ? Math.floor((match.offset + match.length) / WORD) : index + 1);
    }
    return { matches, bytes: head.subarray(0, WORD * index) };
  }
}

function extended(bytes: Uint8Array, at: number, distance: number, word: number): Match {
  const earliest = Math.max(distance, at - SHORTEST_REPEAT);
  let offset = at;
  while (offset > earliest && bytes[offset - 1] === bytes[offset - 1 - distance]) offset--;
  let end = at + WORD;
  while (end < bytes.length && bytes[end] === bytes[end - distance]) end++;
  return { offset, length: end - offset, distance, word };
}

/** Finds the length, under that of a repeat, at which stretches recur most beyond chance. */
export function strongestCollisions({ matches, bytes }: Recurrences): Signal | undefined {
  const short = matches.filter(({ length }) => length < SHORTEST_REPEAT);
  const pairs = (bytes.length / WORD) ** 2 / 2;
  const best = mostSurprising(
    LENGTHS.map((length) => {
      const found = short.filter((match) => match.length >= length);
      const expected = pairs * (length - WORD + 1) * 256 ** -length;
      const exponent = excessExponent(found.length, expected);
      return { length, found, expected, ...statisticOf(exponent, LENGTHS.length) };
    }),
  )!;
  const { length, found, expected, ...statistic } = best;
  if (found.length === 0) return undefined;
  const finding = describe(found, length, expected, bytes);
  const matchChance = finding.kind === 'collisions' ? 2 ** (-finding.strength! / length) : 0;
  return { finding, form: 'words', gain: statistic.power, strength: 1, matchChance, ...statistic };
}

function describe(found: Match[], length: number, expected: number, bytes: Uint8Array): Finding {
  const excess = found.length - expected;
  const isHabit = (some: Match[]): boolean => some.length >= Math.max(3, excess / 2);
  const sameWord = commonest(found, ({ word }) => word);
  if (isHabit(sameWord)) {
    const [{ offset }] = sameWord.toSorted((a, b) => a.length - b.length) as [Match];
    const values = [...bytes.subarray(offset, offset + length)];
    return describeCommonWord(values, occurrences(bytes, values), bytes.length);
  }
  const sameDistance = commonest(found, ({ distance }) => distance);
  if (isHabit(sameDistance)) {
    const count = sameDistance.length;
    const { distance } = sameDistance[0]!;
    const cause = usualCauses('a buffer that is only partly renewed', 'reads that overlap');
    const message = `${grouped(count)} stretches of ${length} bytes or more equal those ${grouped(distance)} bytes before them: ${cause}.`;
    return { kind: 'correlation', message, count, length, lagBits: 8 * distance };
  }
  const count = found.length;
  const strength = bitsOfBlocks(found, length, bytes.length);
  const message = `${grouped(count)} ${count > 1 ? 'blocks' : 'block'} of ${length} bytes came before, ${asIfHolding(strength)}.`;
  return { kind: 'collisions', message, strength, count, wordBits: 8 * length };
}

/** Returns the entropy of equally likely blocks of `length` bytes that would recur as these do. */
function bitsOfBlocks(found: Match[], length: number, bytes: number): number {
  const blocks = bytes / length;
  const recurring = found.length;
  if (recurring > 0.8 * blocks) {
    // Nearly all recur, so their count says little. The wait for the same block says more.
    const waits = Float64Array.from(found, ({ distance }) => distance / length).sort();
    return rounded(Math.log2(waits[recurring >> 1]! / Math.LN2));
  }
  const recurringAt = (bits: number): number =>
    blocks + 2 ** bits * Math.expm1(-blocks / 2 ** bits);
  return rounded(solveFalling(recurringAt, recurring, 0, 48), 3);
}

function asIfHolding(bits: number): string {
  const cause = usualCauses(
    'a hash or a cipher that is fed too little entropy',
    'old data that is given again',
  );
  return `as if each held only ${bits} bits of entropy: ${cause}`;
}

/** Rewords a repeat if it is one of several blocks of one size, at unrelated distances. */
export function asRecurringBlocks(repeat: Finding, { matches, bytes }: Recurrences): Finding {
  const long = matches.filter(({ length }) => length >= SHORTEST_REPEAT);
  const blocks = commonest(long, ({ length }) => length);
  const distances = new Set(blocks.map(({ distance }) => distance));
  if (distances.size < 2 || distances.size < Math.min(100, long.length / 2)) return repeat;
  const [{ offset, length, distance }] = blocks as [Match];
  const count = long.reduce((total, match) => total + Math.round(match.length / length), 0);
  const strength = bitsOfBlocks(long, length, bytes.length);
  const message = `${grouped(count)} blocks of ${grouped(length)} bytes repeat earlier ones, from offset ${grouped(offset)} on, ${asIfHolding(strength)}, so make no keys until you have found which.`;
  const figures = {
    strength,
    count,
    offset,
    length,
    source: offset - distance,
    wordBits: 8 * length,
  };
  return { kind: 'repeat', message, ...figures };
}

/** Returns the largest group of matches that share a key. */
function commonest(matches: Match[], keyOf: (match: Match) => number): Match[] {
  const groups = new Map<number, Match[]>();
  let largest: Match[] = [];
  for (const match of matches) {
    const group = groups.get(keyOf(match)) ?? [];
    groups.set(keyOf(match), group);
    group.push(match);
    if (group.length > largest.length) largest = group;
  }
  return largest;
}

function occurrences(bytes: Uint8Array, values: number[]): number {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const word = Buffer.from(values);
  let count = 0;
  for (let at = buffer.indexOf(word); at >= 0; at = buffer.indexOf(word, at + word.length)) count++;
  return count;
}
