import { addAt } from './access';

// The passes over the bytes that src/analysis/findings/words/ needs.

const SHORTEST_REPEAT: usize = 32;
const ORDERS: usize = 8;

/** Steps by `size` to the next byte that equals the one a step before. */
function nextEqual(start: usize, end: usize, size: usize): usize {
  let at = start;
  let last = load<u8>(at - size);
  for (; at + size < end; at += 2 * size) {
    const first = load<u8>(at);
    if (first === last) return at;
    last = load<u8>(at + size);
    if (first === last) return at + size;
  }
  return at < end && load<u8>(at) === last ? at : end;
}

function isOneValue(start: usize, length: usize): bool {
  for (let at = start + 1; at < start + length; at++)
    if (load<u8>(at) !== load<u8>(start)) return false;
  return true;
}

/** For each size from 2, counts the places where a word comes again at once. A second row counts the copies. */
export function countRereads(bytes: usize, length: usize, counts: usize): void {
  const end = bytes + length;
  for (let size: usize = 2; size < SHORTEST_REPEAT; size++) {
    // A word that comes again covers one of these steps, wherever it begins.
    for (let at = bytes + size; at < end; at += size) {
      at = nextEqual(at, end, size);
      if (at === end) break;
      let start = at;
      while (start > bytes + size && load<u8>(start - 1) === load<u8>(start - 1 - size)) start--;
      while (at < end && load<u8>(at) === load<u8>(at - size)) at++;
      const copied = at - start;
      if (copied < size || copied >= SHORTEST_REPEAT || isOneValue(start, size)) continue;
      addAt<f64>(counts, size, 1);
      addAt<f64>(counts, SHORTEST_REPEAT + size, f64(copied / size));
    }
  }
}

/** Replaces each byte with the step to the next one, eight at a time. */
function differentiate(bytes: usize, length: usize): void {
  // eslint-disable-next-line no-loss-of-precision -- a 64-bit integer, not a double
  const topBits: u64 = 0x8080808080808080;
  for (let at = bytes; at < bytes + length; at += 8) {
    const word = load<u64>(at);
    const next = load<u64>(at, 1);
    // Setting each byte's top bit first keeps it from borrowing from its neighbour.
    store<u64>(at, ((next | topBits) - (word & ~topBits)) ^ ((next ^ ~word) & topBits));
  }
}

/** Counts the differences of each order from 2, in a row of 256 for each order. It overwrites the bytes. */
export function countDifferences(bytes: usize, length: usize, table: usize): void {
  const whole = length & ~3;
  differentiate(bytes, whole);
  for (let order: usize = 2; order <= ORDERS && order * 4 < whole; order++) {
    const row = table + 8 * 256 * (order - 1);
    differentiate(bytes, whole);
    for (let at = bytes; at < bytes + whole - 4 * order; at += 4) {
      addAt<f64>(row, load<u8>(at), 1);
      addAt<f64>(row, load<u8>(at, 1), 1);
      addAt<f64>(row, load<u8>(at, 2), 1);
      addAt<f64>(row, load<u8>(at, 3), 1);
    }
  }
}

/** A slot's low bits hold a word's index plus one, and its high bits more of the hash. */
const INDEX_BITS = 22;
const INDEX: u32 = (1 << INDEX_BITS) - 1;
/** So many slots are loaded together, which is far quicker than one cache miss at a time. */
const BATCH: u32 = 64;

function hashOf(word: u32): u32 {
  return (word ^ (word >> 15)) * 0x9e3779b1;
}

/**
 * Adds the words from index `start` on to a hash table of 2^`slotBits` slots. Returns the index of the
 * first that came before, or else `count`, and writes the index of its twin to `twin`.
 */
export function addUntilSeen(
  words: usize,
  start: u32,
  count: u32,
  slots: usize,
  slotBits: u32,
  twin: usize,
): u32 {
  const shift = 32 - slotBits;
  const lastSlot: u32 = (1 << slotBits) - 1;
  for (let index = start; index < count; index++) {
    if (index % BATCH === 0) {
      let loaded = 0;
      for (let ahead = index; ahead < min(count, index + BATCH); ahead++)
        loaded ^= load<i32>(slots + 4 * (hashOf(load<u32>(words + 4 * ahead)) >> shift));
      store<i32>(twin, loaded); // The compiler would drop loads whose result is not stored.
    }
    const word = load<u32>(words + 4 * index);
    // Runs of one value have their own test.
    if (word === (word & 255) * 0x01010101) continue;
    const check = hashOf(word) << INDEX_BITS;
    let slot = hashOf(word) >> shift;
    let held = load<u32>(slots + 4 * slot);
    while (held !== 0) {
      if ((held & ~INDEX) === check && load<u32>(words + 4 * ((held & INDEX) - 1)) === word) break;
      slot = (slot + 1) & lastSlot;
      held = load<u32>(slots + 4 * slot);
    }
    store<u32>(slots + 4 * slot, check | (index + 1));
    if (held === 0) continue;
    store<u32>(twin, (held & INDEX) - 1);
    return index;
  }
  return count;
}
