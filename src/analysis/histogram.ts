export function addToHistogram(counts: Float64Array, bytes: Uint8Array): Float64Array {
  for (let index = 0; index < bytes.length; index++) counts[bytes[index]!]!++;
  return counts;
}

export function histogramOf(bytes: Uint8Array): Float64Array {
  return addToHistogram(new Float64Array(256), bytes);
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at]!;
  return total;
}

/** Returns how far counts are from being equal, which is about their number if they are by chance. */
export function chiSquareOf(counts: Float64Array): number {
  const mean = sum(counts) / counts.length;
  return sum(counts.map((count) => (count - mean) ** 2 / mean));
}

/** Returns the Shannon entropy in bits a sample. */
export function shannonEntropy(counts: Float64Array): number {
  const total = sum(counts);
  return sum(counts.map((count) => (count > 0 ? (count / total) * Math.log2(total / count) : 0)));
}

/** Returns the share of ones in each bit of a byte, from bit 0 up. */
export function bitShares(counts: Float64Array): number[] {
  const ones = (bit: number): number => sum(counts.filter((_, value) => (value >> bit) & 1));
  return Array.from({ length: 8 }, (_, bit) => ones(bit) / sum(counts));
}

export function onesOf(word: number): number {
  word = (word - ((word >>> 1) & 0x55555555)) | 0;
  word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
