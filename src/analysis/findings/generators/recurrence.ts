/** A rule by which each bit is the XOR of some earlier ones. */
export interface Recurrence {
  /** How many bits of state it needs. */
  degree: number;
  /** Bit t is set if the bit t places back is in the XOR. Bit 0 is always set. */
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
  for (let at = 0; at < bits.length && 2 * degree + margin <= bits.length; at++) {
    if (errors & 1n) {
      const before = { errors, polynomial, at };
      errors ^= earlier.errors;
      polynomial ^= earlier.polynomial << BigInt(at - earlier.at);
      if (2 * degree <= at) {
        degree = at + 1 - degree;
        earlier = before;
      }
    }
    errors >>= 1n;
    if (at + 1 >= 2 * degree + margin) return { degree, polynomial, end: at + 1 };
  }
  return undefined;
}
