import { bitsAt, bitsFrom, prefetch, putLead, RARE } from './access';

// A hash table of recent anchors at any bit, for src/analysis/findings/anchors.ts. An anchor is the
// bit after some zeros and a one, so a copy has the same anchors at any offset.

/** A slot's low bits hold a position in the ring, and its high bits more of the hash. */
const POSITION_BITS = 27;
const POSITION: u32 = (1 << POSITION_BITS) - 1;
/** A rare anchor follows eight zeros, and these bits of its hash are zeros too. There is one every 64 kB. */
const RARE_MASK: u32 = 1023;
const RARE_PATTERN_BITS: usize = 9;
/** An anchor's row holds its slot's address, its position and its hash. */
const ROW_BYTES: usize = 12;

/** Lists the positions of the anchors whose 5 to 8 zeros begin in these bytes. Returns the list's end. */
function findAnchors(ring: usize, start: usize, end: usize, zeros: u64, row: usize): usize {
  for (let at = start; at < end; at += 7) {
    // The patterns that begin in a word's first seven bytes end within it.
    const word = bitsAt(ring + at);
    const pairs = ~word & (~word << 1);
    const fours = pairs & (pairs << 2);
    const runs = fours & (fours << (zeros - 4));
    let found = runs & (word << zeros) & (u64(-1) << (64 - 8 * min(7, end - at)));
    while (found !== 0) {
      const bit = clz(found);
      store<usize>(row, 8 * at + usize(bit + zeros + 1), 4);
      row += ROW_BYTES;
      found ^= u64(1) << (63 - bit);
    }
  }
  return row;
}

function hashOf(bits: u64): u32 {
  const first = u32(bits >> 32) * 0x9e3779b1;
  const mixed = (first ^ (first >> 15) ^ u32(bits)) * 0x85ebca6b;
  return mixed ^ (mixed >> 16);
}

function isRare(ring: usize, position: usize, hash: u32): bool {
  if ((hash & RARE_MASK) !== 0 || position < RARE_PATTERN_BITS) return false;
  return bitsFrom(ring, position - RARE_PATTERN_BITS) >> 56 === 0;
}

/**
 * Adds the anchors in the ring's bytes from `start` to `end`. Returns the number of leads: an anchor
 * with an earlier one that starts with the same 32 bits, or a rare anchor. Positions count bits.
 */
export function indexBitAnchors(
  ring: usize,
  start: usize,
  end: usize,
  zeros: u32,
  slots: usize,
  slotBits: u32,
  rows: usize,
  leads: usize,
): usize {
  const rowsEnd = findAnchors(ring, start, end, zeros, rows);
  for (let row = rows; row < rowsEnd; row += ROW_BYTES) {
    const hash = hashOf(inline.always(bitsFrom(ring, load<u32>(row, 4))));
    store<usize>(row, slots + 4 * (hash >> (32 - slotBits)));
    store<u32>(row, hash, 8);
  }
  prefetch(rows, rowsEnd, ROW_BYTES);
  let lead = leads;
  for (let row = rows; row < rowsEnd; row += ROW_BYTES) {
    const slot = load<usize>(row);
    const position = load<u32>(row, 4);
    const hash = load<u32>(row, 8);
    const held = load<u32>(slot);
    store<u32>(slot, (hash << POSITION_BITS) | position);
    if ((held & ~POSITION) === hash << POSITION_BITS && held !== 0) {
      const earlier = held & POSITION;
      if ((bitsFrom(ring, earlier) ^ bitsFrom(ring, position)) >> 32 === 0)
        lead = putLead(lead, position, earlier);
    }
    if (inline.always(isRare(ring, position, hash))) lead = putLead(lead, position, RARE);
  }
  return (lead - leads) / 8;
}
