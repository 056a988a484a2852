// Berlekamp and Massey's algorithm, for src/analysis/findings/generators/recurrence.ts. Bit i of `errors`
// says whether the rule mispredicts the i-th bit to come, and `earlier` the same of the last shorter rule.

/** The taps of a longer rule are not worked out. */
const LONGEST_REGISTER = 128;

/** Packs the bits, which are a byte each, as the errors of the rule that always predicts 0. */
function packErrors(bits: usize, length: i32, errors: usize, earlier: usize): void {
  let before: u64 = 1;
  for (let first = 0; first <= length; first += 64) {
    let word: u64 = 0;
    for (let bit = 0; bit < 64; bit++) word |= u64(load<u8>(bits + first + bit) & 1) << bit;
    store<u64>(errors + first / 8, word);
    store<u64>(earlier + first / 8, (word << 1) | before);
    before = word >> 63;
  }
}

/** Drops the first `skipped` errors, and adds the earlier rule's where `adds` is all ones. */
function advance(
  errors: usize,
  earlier: usize,
  left: i32,
  skipped: u64,
  adds: u64,
  swaps: bool,
): void {
  for (let at: usize = 0; at <= usize(left) / 8; at += 8) {
    const carried = (load<u64>(errors + at, 8) << 1) << (63 - skipped);
    const word = (load<u64>(errors + at) >> skipped) | carried;
    store<u64>(errors + at, word ^ (load<u64>(earlier + at) & adds));
    if (swaps) store<u64>(earlier + at, word);
  }
}

/** Adds the earlier rule's taps, which follow the rule's own, moved back by `gap`. */
function addTaps(taps: usize, gap: i32, swaps: bool): void {
  const earlier = taps + LONGEST_REGISTER + 1;
  for (let tap = LONGEST_REGISTER; tap >= 0; tap--) {
    const old = load<u8>(taps + tap);
    if (tap >= gap) store<u8>(taps + tap, old ^ load<u8>(earlier + tap - gap));
    if (swaps) store<u8>(earlier + tap, old);
  }
}

/**
 * Returns the degree of the first rule that predicts `margin` more bits than it was fitted to, or −1.
 * `taps` must be zeros, and gets a 1 at each distance that the rule uses.
 */
export function findRecurrence(
  bits: usize,
  length: i32,
  margin: i32,
  errors: usize,
  earlier: usize,
  taps: usize,
): i32 {
  packErrors(bits, length, errors, earlier);
  store<u8>(taps, 1);
  store<u8>(taps, 1, LONGEST_REGISTER + 1);
  let degree = 0;
  let swappedAt = -1;
  for (let at = 0; 2 * degree + margin <= length;) {
    const next = load<u64>(errors);
    const right = min<u64>(63, ctz(next));
    at += i32(right);
    if (at >= 2 * degree + margin) return degree;
    const isWrong = next !== 0;
    const swaps = isWrong && 2 * degree <= at;
    advance(errors, earlier, length - at, right, -u64(isWrong), swaps);
    if (isWrong && degree <= LONGEST_REGISTER) addTaps(taps, at - swappedAt, swaps);
    if (!swaps) continue;
    degree = at + 1 - degree;
    swappedAt = at;
  }
  return -1;
}
