import { newArena, type Arena } from '../../numerics/arena.js';

/** Working out the taps of longer rules would double the time of their search. */
export const LONGEST_REGISTER = 128;

/** A rule by which each bit is the XOR of some earlier ones. */
export interface Recurrence {
  /** How many bits of state it needs. */
  degree: number;
  /** How far back the bits of the XOR lie. They are right only up to a degree of `LONGEST_REGISTER`. */
  taps: number[];
  /** The index of the bit after the last that was checked. */
  end: number;
}

/** Enough for the Mersenne Twister. */
const MOST_BITS = 40_960;

const LAYOUT = {
  input: [Uint8Array, MOST_BITS],
  errors: [Uint8Array, MOST_BITS / 8],
  earlier: [Uint8Array, MOST_BITS / 8],
  /** Those of the rule, and of the one before it. */
  taps: [Uint8Array, 2 * (LONGEST_REGISTER + 1)],
} as const;

let arena: Arena<Record<keyof typeof LAYOUT, Uint8Array>> | undefined;

/**
 * Runs Berlekamp and Massey's algorithm on bits that take a byte each, until the rule has predicted
 * `margin` more bits than it was fitted to. Random bits allow that about once in 2^margin times.
 */
export function recurrenceOf(bits: Uint8Array, margin: number): Recurrence | undefined {
  arena ??= newArena(LAYOUT);
  const { call, input, errors, earlier, taps } = arena;
  input.set(bits);
  taps.fill(0);
  const degree = call.findRecurrence(
    input.byteOffset,
    bits.length,
    margin,
    errors.byteOffset,
    earlier.byteOffset,
    taps.byteOffset,
  );
  if (degree < 0) return undefined;
  const distances = Array.from({ length: LONGEST_REGISTER }, (_, at) => at + 1);
  return { degree, taps: distances.filter((tap) => taps[tap] === 1), end: 2 * degree + margin };
}
