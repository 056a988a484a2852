import { bytesHolding } from '../../entropy/claim.js';
import { histogramOf } from '../histogram.js';
import type { RestartMatrix } from './matrix.js';

/** A source that meets its claim has a replay by chance less often than 2 to the minus this. */
const ODDS_BITS = 30;
const MULTIPLIER = 0x9e3779b1;

/** A stretch of one restart that an earlier restart has too. Rows and places count from 0. */
export interface Replay {
  row: number;
  place: number;
  earlierRow: number;
  earlierPlace: number;
  length: number;
}

/**
 * Returns the longest replay in each restart that has one, from the place `from` on. The two copies may
 * be at different places, because captures seldom begin at the same moment after power-up.
 */
export function findReplays(matrix: RestartMatrix, from: number, claim: number): Replay[] {
  const { samples, restarts, samplesEach } = matrix;
  // Under a claim that is too high, chance alone would give short repeats.
  const entropy = Math.min(claim, Math.log2(samples.length / Math.max(...histogramOf(samples))));
  const shortest = bytesHolding(Math.log2(samples.length ** 2 / 2) + ODDS_BITS, entropy);
  const windows = new WindowIndex(samples, shortest);
  const replays: Replay[] = [];
  for (let row = 0; row < restarts; row++) {
    const start = row * samplesEach;
    let longest: Replay | undefined;
    for (let place = from; place + shortest <= samplesEach; place++) {
      const first = windows.firstCopyOf(start + place);
      if (first === start + place) continue;
      const earlierRow = Math.floor(first / samplesEach);
      const earlierPlace = first % samplesEach;
      const most = samplesEach - Math.max(place, earlierPlace);
      const length = sharedLength(samples, first, start + place, most);
      const isRun = sharedLength(samples, first, first + 1, length - 1) === length - 1;
      if (earlierRow < row && !isRun && length > (longest?.length ?? 0))
        longest = { row, place, earlierRow, earlierPlace, length };
      place += length - shortest;
    }
    if (longest) replays.push(longest);
  }
  return replays;
}

function sharedLength(samples: Uint8Array, a: number, b: number, most: number): number {
  let length = 0;
  while (length < most && samples[a + length] === samples[b + length]) length++;
  return length;
}

/** An open-addressed table of the windows of `width` samples seen so far, by a rolling hash. */
class WindowIndex {
  /** Each holds a window's position plus 1, or 0 if it is free. */
  readonly #slots: Int32Array;
  readonly #shift: number;
  /** The factor by which a sample counts in the hash as it leaves the window. */
  #leavingFactor = 1;
  #hash = 0;
  #hashedAt = -Infinity;

  constructor(
    private readonly samples: Uint8Array,
    private readonly width: number,
  ) {
    this.#shift = Math.clz32(1.5 * samples.length);
    this.#slots = new Int32Array(2 ** (32 - this.#shift));
    for (let power = 0; power < Math.min(width, samples.length); power++)
      this.#leavingFactor = Math.imul(this.#leavingFactor, MULTIPLIER);
  }

  /** Returns where the window at `at` was first seen, which is `at` itself if it is new. */
  firstCopyOf(at: number): number {
    const { samples, width } = this;
    const slots = this.#slots;
    let slot = Math.imul(this.#hashOf(at), MULTIPLIER) >>> this.#shift;
    while (slots[slot] !== 0) {
      const earlier = slots[slot]! - 1;
      if (sharedLength(samples, earlier, at, width) === width) return earlier;
      slot = (slot + 1) & (slots.length - 1);
    }
    slots[slot] = at + 1;
    return at;
  }

  #hashOf(at: number): number {
    const { samples, width } = this;
    let hash = 0;
    if (at === this.#hashedAt + 1) {
      const leaving = Math.imul(samples[at - 1]!, this.#leavingFactor);
      hash = (Math.imul(this.#hash, MULTIPLIER) + samples[at + width - 1]! - leaving) | 0;
    } else {
      for (let next = at; next < at + width; next++)
        hash = (Math.imul(hash, MULTIPLIER) + samples[next]!) | 0;
    }
    this.#hash = hash;
    this.#hashedAt = at;
    return hash;
  }
}
