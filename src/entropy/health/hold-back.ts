/**
 * The bytes to hold back at each claim from 0 to 8. Each is more than any emulated fault got past the
 * tests. They do not rise evenly, because a fault is hardest to see at a claim that it only just
 * breaks.
 */
const BYTES_BY_CLAIM = [8192, 8192, 16_000, 32_000, 8192, 16_000, 16_000, 16_000, 16_000];

export const MOST_HELD_BACK = Math.max(...BYTES_BY_CLAIM);

/** Returns how many later bytes must pass the health tests before a reply may go out. */
export function bytesToHoldBack(minEntropy: number): number {
  return Math.max(BYTES_BY_CLAIM[Math.floor(minEntropy)]!, BYTES_BY_CLAIM[Math.ceil(minEntropy)]!);
}
