/** Larger buckets mean data so uneven that its repeats will be too long anyway. */
const LARGEST_BUCKET = 200;
const BATCH = 4096;

/**
 * Returns the longest-common-prefix array of bits by sorting only each suffix's first 50 or so,
 * which is several times faster than a suffix array. Returns undefined if a repeat is longer.
 */
export function sharedByWindows(bits: Uint8Array): Int32Array | undefined {
  const n = bits.length;
  const headBits = Math.max(1, 30 - Math.clz32(n));
  const width = headBits + 32;
  const starts = new Int32Array((1 << headBits) + 1);
  inBatches(bits, headBits, 0, (heads) => {
    for (let at = 0; at < heads.length; at++) starts[heads[at]!]!++;
  });
  for (let head = 0, total = 0; head < starts.length; head++) {
    if (starts[head]! > LARGEST_BUCKET) return undefined;
    total += starts[head]!;
    starts[head] = total;
  }
  const tails = new Uint32Array(n);
  inBatches(bits, headBits, 0, (heads, batch) => {
    // Two loops, so that no scattered store waits for a scattered load.
    for (let at = 0; at < heads.length; at++) {
      const rank = starts[heads[at]!]! - 1;
      starts[heads[at]!] = rank;
      heads[at] = rank;
    }
    for (let at = 0; at < heads.length; at++) tails[heads[at]!] = batch[at]!;
  });
  sortBuckets(tails, starts);

  // A suffix shorter than a window sorts first among its equals, and shares no more than it has.
  const short: [rank: number, length: number][] = [];
  inBatches(bits, headBits, Math.max(0, n - width + 1), (heads, batch) => {
    heads.forEach((head, at) =>
      short.unshift([tails.indexOf(batch[at]!, starts[head]), heads.length - at]),
    );
  });
  const shared = toShared(tails, starts, headBits);
  const taken = new Set<number>();
  for (const [first, length] of short) {
    let rank = first;
    while (taken.has(rank)) rank++;
    taken.add(rank);
    for (const side of [rank, rank + 1]) if (shared[side]! > length) shared[side] = length;
  }
  return shared.includes(width) ? undefined : shared;
}

/** Calls `visit` with each suffix's first `headBits` bits and its next 32, padded with zeros. */
function inBatches(
  bits: Uint8Array,
  headBits: number,
  from: number,
  visit: (heads: Int32Array, tails: Uint32Array) => void,
): void {
  const heads = new Int32Array(BATCH);
  const tails = new Uint32Array(BATCH);
  const fill = (start: number, count: number): void => {
    for (let at = 1 - headBits - 32, head = 0, tail = 0; at < count; at++) {
      const next = start + at + headBits + 31;
      head = ((head << 1) | (tail >>> 31)) & ((1 << headBits) - 1);
      tail = (tail << 1) | (next < bits.length ? bits[next]! : 0);
      if (at < 0) continue;
      heads[at] = head;
      tails[at] = tail;
    }
  };
  for (let start = from; start < bits.length; start += BATCH) {
    const count = Math.min(BATCH, bits.length - start);
    fill(start, count);
    visit(heads.subarray(0, count), tails);
  }
}

function sortBuckets(tails: Uint32Array, starts: Int32Array): void {
  for (let head = 0; head + 1 < starts.length; head++) {
    const start = starts[head]!;
    for (let next = start + 1; next < starts[head + 1]!; next++) {
      const tail = tails[next]!;
      let at = next;
      for (; at > start && tails[at - 1]! > tail; at--) tails[at] = tails[at - 1]!;
      tails[at] = tail;
    }
  }
}

/** Overwrites the sorted `tails` with the length of each one's common prefix with the one before. */
function toShared(tails: Uint32Array, starts: Int32Array, headBits: number): Int32Array {
  const shared = new Int32Array(tails.buffer);
  for (let head = 0, lastHead = 0, lastTail = 0; head + 1 < starts.length; head++) {
    for (let rank = starts[head]!; rank < starts[head + 1]!; rank++) {
      const tail = shared[rank]!;
      shared[rank] =
        head === lastHead
          ? headBits + Math.clz32(tail ^ lastTail)
          : Math.clz32(head ^ lastHead) - 32 + headBits;
      lastHead = head;
      lastTail = tail;
    }
  }
  shared[0] = 0;
  return shared;
}
