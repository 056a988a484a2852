/** The inner loop of src/analysis/numerics/massey.ts, on 128 blocks at once. */
export function masseyStep(current: usize, earlier: usize, rows: usize, swaps: usize): void {
  const wrong = v128.load(current);
  const swap = v128.load(swaps);
  for (let at: usize = 16; at < rows * 16; at += 16) {
    const c = v128.load(current + at);
    const b = v128.load(earlier + at);
    v128.store(current + at, v128.xor(c, v128.and(wrong, b)));
    v128.store(earlier + at, v128.bitselect(c, b, swap));
  }
}
