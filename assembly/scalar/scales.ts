// The sums of the bits in blocks of one length, for src/analysis/findings/patterns/scales.ts.

/** A scale's row of figures. A window is two neighbouring blocks, and is named by the first. */
@unmanaged
class Figures {
  count: f64;
  total: f64;
  squares: f64;
  highest: f64;
  highestAt: f64;
  lowest: f64;
  lowestAt: f64;
  last: f64;
}

/** Writes the sum of the bits of each 64-bit word, taking them as −1 and 1. */
export function sumWords(words: usize, count: usize, sums: usize): void {
  for (let at: usize = 0; at < 8 * count; at += 8)
    store<f64>(sums + at, f64(2 * i32(popcnt(load<u64>(words + at))) - 64));
}

function noteWindow(figures: Figures, sum: f64, at: f64): void {
  if (at < 0) return;
  if (at === 0 || sum > figures.highest) {
    figures.highest = sum;
    figures.highestAt = at;
  }
  if (at === 0 || sum < figures.lowest) {
    figures.lowest = sum;
    figures.lowestAt = at;
  }
}

/** Takes the next blocks' sums, overwrites them with those of blocks twice as long, and counts those. */
export function addToScale(sums: usize, count: usize, row: usize): usize {
  const figures = changetype<Figures>(row);
  const first = figures.count;
  const parity = usize(first - 2 * floor(first / 2));
  let total = figures.total;
  let squares = figures.squares;
  let last = figures.last;
  for (let at: usize = 0; at < count; at++) {
    const sum = load<f64>(sums + 8 * at);
    const window = last + sum;
    total += sum;
    squares += sum * sum;
    last = sum;
    if ((at + parity) & 1) store<f64>(sums + 8 * (at >> 1), window);
    if (at < 2 || window > figures.highest || window < figures.lowest)
      noteWindow(figures, window, first + f64(at) - 1);
  }
  figures.count = first + f64(count);
  figures.total = total;
  figures.squares = squares;
  figures.last = last;
  return (count + parity) >> 1;
}
