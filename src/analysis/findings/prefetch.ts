const SINK = new Int32Array(1);

/** Loads the hashes' slots into the cache together, which is far quicker than one miss at a time. */
export function prefetch(slots: Int32Array, hashes: Int32Array, shift: number): void {
  let total = 0;
  for (let at = 0; at < hashes.length; at++) total ^= slots[hashes[at]! >>> shift]!;
  // The compiler would drop loads whose result is not stored.
  SINK[0] = total;
}

/** Returns empty slots. They are written first, since reading a fresh page first makes it fault twice. */
export const newSlots = (count: number): Int32Array => new Int32Array(count).fill(0);
