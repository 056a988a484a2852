import { prefetch, putLead, RARE } from './access';

// A hash table of the places of the latest million anchors, for src/analysis/findings/anchors.ts.
// An entry holds a hash, a place, and the number of the entry before it in its slot.

const ENTRY_BYTES: usize = 12;
const ENTRY_BITS = 20;
const ROW: u32 = (1 << ENTRY_BITS) - 1;
// A slot's low bits hold its latest entry's number. Its high bits are a Bloom filter of the chain's
// hashes, so that most look-ups skip the chain, which would miss the cache at every step.
const NUMBER_BITS = ENTRY_BITS + 1;
const NUMBER: u32 = (1 << NUMBER_BITS) - 1;
/** The most entries that one look-up walks. Only very poor data has longer chains. */
const LONGEST_CHAIN = 16;
/** One anchor in 700 is rare: one every 9 kB, which misses 64 kB once in 1,100 times. */
const RARE_SHARE: u32 = 700;

let latest: u32 = 0;

/** Hashes the 8 bytes at an address. Returns 0 if they are all equal, so that runs are not indexed. */
function hashAt(at: usize): u32 {
  const first = load<u32>(at);
  const second = load<u32>(at, 4);
  if (first === second && first === (first & 255) * 0x01010101) return 0;
  const mixed = ((first ^ (first >> 15)) * 0x9e3779b1) ^ second;
  return ((mixed ^ (mixed >> 16)) * 0x85ebca6b) | 1;
}

/** Turns five bits of a hash into one bit of the Bloom filter. */
function markOf(bits: u32): u32 {
  return 1 << (NUMBER_BITS + (((bits & 31) * (32 - NUMBER_BITS)) >> 5));
}

function entryAt(entries: usize, number: u32): usize {
  return entries + ENTRY_BYTES * (number & ROW);
}

/** Lists the earlier entries that have the hash of the one at `entry`, newest first. */
function listTwins(entry: usize, entries: usize, shift: u32, lead: usize): usize {
  const hash = load<u32>(entry);
  const place = load<i32>(entry, 4);
  let number = load<u32>(entry, 8);
  for (let steps = 0; steps < LONGEST_CHAIN && ((latest - number) & NUMBER) < ROW; steps++) {
    const earlier = entryAt(entries, number);
    if (load<u32>(earlier) >> shift !== hash >> shift) break;
    if (load<u32>(earlier) === hash) lead = putLead(lead, place, load<i32>(earlier, 4));
    number = load<u32>(earlier, 8);
  }
  return lead;
}

/** Links a new entry into its slot. Returns whether the slot's chain may hold its hash. */
function link(entry: usize, slot: usize, number: u32): bool {
  const hash = load<u32>(entry);
  const held = load<u32>(slot);
  const mark = markOf(hash >> 1) | markOf(hash >> 6);
  // All ones if the slot's chain has not been written over.
  const isLive = u32(i32(((number - held) & NUMBER) - ROW) >> 31);
  store<u32>(slot, (held & ~NUMBER & isLive) | mark | number);
  store<u32>(entry, held & NUMBER, 8);
  return (held & mark & isLive) === mark;
}

/**
 * Adds the anchors that winnowing found from place `start` of the ring. Returns the number of leads:
 * an anchor with an earlier one of its hash, or a rare anchor's window. The anchors' list, which
 * needs room for four words an anchor, is overwritten with addresses to prefetch.
 */
export function indexAnchors(
  ring: usize,
  start: i32,
  anchors: usize,
  count: usize,
  slots: usize,
  slotBits: u32,
  entries: usize,
  leads: usize,
): usize {
  const shift = 32 - slotBits;
  let lead = leads;
  let end = anchors;
  let number = latest;
  for (let anchor = anchors; anchor < anchors + 8 * count; anchor += 8) {
    const place = start + load<i32>(anchor);
    const hash = inline.always(hashAt(ring + place));
    if (hash === 0) continue;
    number++;
    store<u32>(entryAt(entries, number), hash);
    store<i32>(entryAt(entries, number), place, 4);
    if ((hash >> 1) % RARE_SHARE === 0) lead = putLead(lead, start + load<i32>(anchor, 4), RARE);
    store<usize>(end, slots + 4 * (hash >> shift));
    end += 4;
  }
  prefetch(anchors, end, 4);

  const suspects = end + 4;
  let suspect = suspects;
  number = latest;
  for (let row = anchors; row < end; row += 4) {
    number = (number + 1) & NUMBER;
    const entry = entryAt(entries, number);
    if (!inline.always(link(entry, load<usize>(row), number))) continue;
    store<usize>(suspect, entryAt(entries, load<u32>(entry, 8)));
    store<usize>(suspect, entry, 4);
    suspect += 8;
  }
  latest = number;
  prefetch(suspects, suspect, 8);

  for (let row = suspects; row < suspect; row += 8)
    lead = listTwins(load<usize>(row, 4), entries, shift, lead);
  return (lead - leads) / 8;
}
