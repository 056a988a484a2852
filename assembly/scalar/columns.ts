import { addAt } from './access';

// The searches for bytes that follow from a few earlier ones.

const FEWEST_ROWS: usize = 12;

function keepsStep(column: usize, period: usize): bool {
  const step = load<u8>(column + period) - load<u8>(column);
  for (let at = column + 2 * period; at < column + FEWEST_ROWS * period; at += period)
    if (load<u8>(at) !== u8(load<u8>(at - period) + step)) return false;
  return true;
}

/**
 * Tries `count` offsets as the second row of a column that begins at offset `first`. Lists the periods
 * at which the column keeps one step for the fewest rows, and returns their number.
 */
export function steadyPeriods(
  bytes: usize,
  first: usize,
  seconds: usize,
  count: usize,
  periods: usize,
): usize {
  const column = bytes + first;
  const value = <i32>load<u8>(column);
  let found: usize = 0;
  for (let at = seconds; at < seconds + 4 * count; at += 4) {
    const period = load<usize>(at) - first;
    // The third row rules out nearly all periods.
    if (load<u8>(column + 2 * period) !== u8(2 * load<u8>(column + period) - value)) continue;
    if (!keepsStep(column, period)) continue;
    store<usize>(periods + 4 * found, period);
    found++;
  }
  return found;
}

function addsUp(
  at: usize,
  count: usize,
  near: usize,
  far: usize,
  nearSign: i32,
  farSign: i32,
): bool {
  for (const end = at + count; at < end; at++) {
    const guess = nearSign * load<u8>(at - near) + farSign * load<u8>(at - far);
    // A carry is allowed, and modulo 128, as a word's top byte may have only seven bits.
    if (((load<u8>(at) - guess + 2) & 127) > 4) return false;
  }
  return true;
}

/**
 * Returns the first lag from `near` on at which each of `count` bytes is the sum or the difference of
 * the bytes that lag and `far` before it. With none, it returns `far`.
 */
export function nextAddingLag(at: usize, count: usize, near: usize, far: usize): usize {
  for (; near < far; near++) {
    if (addsUp(at, count, near, far, 1, 1)) break;
    if (addsUp(at, count, near, far, 1, -1) || addsUp(at, count, near, far, -1, 1)) break;
  }
  return near;
}

/**
 * Counts `count` sums of values, modulo `range`. `offsets` lists where the terms of the first sum lie:
 * `added` of them are added, and the rest are taken away.
 */
export function countSums(
  values: usize,
  count: usize,
  offsets: usize,
  added: usize,
  terms: usize,
  range: u32,
  counts: usize,
): void {
  for (let at = values; at < values + count; at++) {
    let total = 512 * range;
    for (let term: usize = 0; term < terms; term++) {
      const value = u32(load<u8>(at + load<usize>(offsets + 4 * term)));
      total += term < added ? value : -value;
    }
    addAt<f64>(counts, total % range, 1);
  }
}
