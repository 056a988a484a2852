const COUNTER_BITS: usize = 10;

function step(current: usize, earlier: usize, rows: usize, slack: usize): void {
  const wrong = v128.load(current);
  const swap = v128.andnot(wrong, v128.load(slack + 16 * (COUNTER_BITS - 1)));
  let carry = v128.not(swap);
  for (let at = slack; at < slack + 16 * COUNTER_BITS; at += 16) {
    const before = v128.load(at);
    v128.store(at, v128.xor(before, v128.or(swap, carry)));
    carry = v128.and(carry, before);
  }
  for (let at: usize = 16; at < rows * 16; at += 16) {
    const c = v128.load(current + at);
    const b = v128.load(earlier + at);
    v128.store(current + at, v128.xor(c, v128.and(wrong, b)));
    v128.store(earlier + at, v128.bitselect(c, b, swap));
  }
}

/** Takes all the steps of src/analysis/numerics/massey.ts, on 128 blocks at once. */
export function masseySteps(current: usize, earlier: usize, block: usize, slack: usize): void {
  for (let bit: usize = 0; bit < block; bit++)
    step(current + 16 * bit, earlier, block - bit, slack);
}
