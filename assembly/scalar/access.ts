/** Returns the 64 bits at an address, with the first bit of the stream as the highest. */
export function bitsAt(at: usize): u64 {
  return bswap(load<u64>(at));
}

/** Returns the 64 bits from any bit of `bytes` on. */
export function bitsFrom(bytes: usize, position: usize): u64 {
  const at = bytes + (position >> 3);
  const shift = u64(position & 7);
  return (bitsAt(at) << shift) | (u64(load<u8>(at, 8)) >> (8 - shift));
}

/** Adds to one entry of a table. */
export function addAt<Count>(table: usize, index: usize, amount: Count): void {
  const at = table + sizeof<Count>() * index;
  store<Count>(at, add<Count>(load<Count>(at), amount));
}

/**
 * Loads the word at each address of a list, whose rows are `rowBytes` long. So tight a loop waits for
 * many cache misses at once, and is ten times as quick as meeting them one by one.
 */
export function prefetch(rows: usize, end: usize, rowBytes: usize): void {
  let loaded = 0;
  for (let row = rows; row < end; row += rowBytes) loaded ^= load<i32>(load<usize>(row));
  store<i32>(end, loaded); // The compiler would drop loads whose result is not stored.
}

/** Marks a row of leads that has no earlier twin, but is to be remembered beyond the ring. */
export const RARE = -1;

/** Writes a row of a list of leads, and returns the address of the next row. */
export function putLead(row: usize, place: i32, earlier: i32): usize {
  store<i32>(row, place);
  store<i32>(row, earlier, 4);
  return row + 8;
}
