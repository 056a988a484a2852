/** Working out the taps of longer rules would double the time of their search. */
export const LONGEST_REGISTER = 128;

/** A rule by which each bit is the XOR of some earlier ones. */
export interface Recurrence {
  /** How many bits of state it needs. */
  degree: number;
  /** Bit t is set if the bit t places back is in the XOR. It is right only up to `LONGEST_REGISTER`. */
  polynomial: bigint;
  /** The index of the bit after the last that was checked. */
  end: number;
}

/**
 * Runs Berlekamp and Massey's algorithm on a text of 0 and 1, until the rule has predicted `margin`
 * more bits than it was fitted to. Random bits allow that about once in 2^margin times.
 */
export function recurrenceOf(bits: string, margin: number): Recurrence | undefined {
  // Bit i of `errors` says whether the rule mispredicts the i-th bit to come.
  let errors = BigInt(`0b0${[...bits].reverse().join('')}`);
  let polynomial = 1n;
  let degree = 0;
  let earlier = { errors: (errors << 1n) | 1n, polynomial, at: -1 };
  let at = 0;
  while (2 * degree + margin <= bits.length) {
    // Skip up to 32 right predictions at once, as each shift copies the whole number.
    const next = Number(BigInt.asIntN(32, errors));
    const right = next === 0 ? 32 : 31 - Math.clz32(next & -next);
    const end = 2 * degree + margin;
    at += right;
    if (at >= end) return { degree, polynomial, end };
    errors >>= BigInt(right);
    if (next === 0) continue;
    const before = { errors, polynomial, at };
    errors ^= earlier.errors;
    if (degree <= LONGEST_REGISTER) polynomial ^= earlier.polynomial << BigInt(at - earlier.at);
    if (2 * degree <= at) {
      degree = at + 1 - degree;
      earlier = before;
    }
  }
  return undefined;
}
