import { onesOf } from '../histogram.js';

/** One stream's bits, most significant first, with a cache for results that several tests share. */
export class BitStream {
  /** The bits, followed by a copy of their first 32 so that patterns can wrap around. */
  readonly bytes: Uint8Array;
  readonly #view: DataView;
  readonly #shared = new Map<unknown, unknown>();

  /** Takes `length` bits of `source`, from its bit `first`. */
  constructor(
    source: Uint8Array,
    first: number,
    readonly length: number,
  ) {
    const size = Math.ceil(length / 8);
    const bytes = new Uint8Array(size + 8);
    this.bytes = bytes;
    this.#view = new DataView(bytes.buffer);
    if (first === 0) bytes.set(source.subarray(0, size));
    else
      for (let at = 0; at < size; at++)
        bytes[at] = (source[at]! << first) | ((source[at + 1] ?? 0) >> (8 - first));
    bytes[size - 1]! &= 0xff << (8 * size - length);
    for (let at = length; at < length + 32; at++)
      bytes[at >> 3]! |= this.bit(at - length) << (7 - (at & 7));
  }

  bit(at: number): number {
    return (this.bytes[at >> 3]! >> (7 - (at & 7))) & 1;
  }

  /** Returns the 32 bits from `at` on, as a signed number. */
  word(at: number): number {
    const shift = at & 7;
    return (this.#view.getInt32(at >> 3) << shift) | (this.bytes[(at >> 3) + 4]! >> (8 - shift));
  }

  ones(from: number, to: number): number {
    let count = 0;
    for (let at = from; at < to; at += 32)
      count += onesOf(this.word(at) >>> Math.max(0, at + 32 - to));
    return count;
  }

  /** Counts how often each pattern of `width` bits, at most 16, begins between `from` and `to`. */
  patterns(width: number, from: number, to: number): Int32Array {
    const counts = new Int32Array(1 << width);
    const drop = 32 - width;
    let at = from;
    for (; at + 8 <= to; at += 8) {
      const word = this.word(at);
      counts[word >>> drop]!++;
      counts[(word << 1) >>> drop]!++;
      counts[(word << 2) >>> drop]!++;
      counts[(word << 3) >>> drop]!++;
      counts[(word << 4) >>> drop]!++;
      counts[(word << 5) >>> drop]!++;
      counts[(word << 6) >>> drop]!++;
      counts[(word << 7) >>> drop]!++;
    }
    for (; at < to; at++) counts[this.word(at) >>> drop]!++;
    return counts;
  }

  /** Caches `compute(this)` for all the tests that ask for it. */
  once<T>(compute: (stream: BitStream) => T): T {
    if (!this.#shared.has(compute)) this.#shared.set(compute, compute(this));
    return this.#shared.get(compute) as T;
  }
}

/** Counts the patterns of each width up to 16, wrapping around the stream's end. */
export function ringPatterns(stream: BitStream): Int32Array[] {
  const byWidth = [stream.patterns(16, 0, stream.length)];
  while (byWidth.length <= 16) {
    const wider = byWidth[0]!;
    const counts = new Int32Array(wider.length / 2);
    for (let at = 0; at < counts.length; at++) counts[at] = wider[2 * at]! + wider[2 * at + 1]!;
    byWidth.unshift(counts);
  }
  return byWidth;
}
