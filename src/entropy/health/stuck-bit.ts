import type { Check } from './check.js';

const STUCK_BYTES = 4096;
const STRETCH = 256;
/** A board's first bytes may be a banner, which says nothing of how its bits vary. */
const BANNER_BYTES = 1024;
const LOG2_ALPHA = -60;

/**
 * Detects a bit that keeps its value for 4,096 bytes.
 *
 * False alarms: if each bit takes each value at least 1% of the time, at most 16 cases × 196 starts
 * × 0.99^4096 < 2^−47 a reply. The claim alone cannot set this: at H = 7 it allows a stuck bit.
 * Where the samples `mayBeNarrow`, the run must also be out of keeping with the bit's own past.
 */
export function stuckBit(mayBeNarrow = false): Check {
  const past = mayBeNarrow ? new BitHistory() : undefined;
  // For how many bytes each bit has been low (0 to 7) or high (8 to 15).
  const runs = new Float64Array(16);
  let anyRuns = false;
  return ({ bytes: reply }, valueCounts) => {
    const words = new DataView(reply.buffer, reply.byteOffset, reply.length);
    let stuck = -1;
    for (let start = 0; start < reply.length; start += STRETCH) {
      const end = Math.min(start + STRETCH, reply.length);
      if (!anyRuns && start + 16 <= end && everyBitVaries(words, start)) continue;
      let steady = 0xffff;
      for (let index = start; index < end && steady !== 0; index++) {
        steady &= (reply[index]! << 8) | (reply[index]! ^ 0xff);
      }
      if (steady === 0 && !anyRuns) continue;
      anyRuns = steady !== 0;
      for (let level = 0; level < 16; level++) {
        runs[level] = (steady >> level) & 1 ? runs[level]! + end - start : 0;
        if (runs[level]! < STUCK_BYTES) continue;
        if (past?.rulesOut(level, runs[level]!, end) ?? true) stuck = level;
      }
    }
    past?.add(reply, valueCounts);
    if (stuck < 0) return undefined;
    return { test: 'stuck bit', detail: `bit ${stuck % 8} stays ${stuck < 8 ? 'low' : 'high'}` };
  };
}

/**
 * Counts how often each bit has been low and high. If k of n independent samples differ from a level,
 * a given run of r misses them all with odds of at most (1 − r/n)^k, however rare that level is.
 *
 * False alarms: 16 levels × 256 places × 2^−60 = 2^−48 a reply.
 */
class BitHistory {
  readonly #valueCounts = new Float64Array(256);
  #length = 0;

  add(reply: Uint8Array, valueCounts: Int32Array): void {
    for (let value = 0; value < 256; value++) this.#valueCounts[value]! += valueCounts[value]!;
    if (this.#length === 0)
      for (const value of reply.subarray(0, BANNER_BYTES)) this.#valueCounts[value]!--;
    this.#length += reply.length;
  }

  /** Says whether a run is too long for chance. It ends `end` bytes into the next reply. */
  rulesOut(level: number, run: number, end: number): boolean {
    let differing = 0;
    for (let value = 0; value < 256; value++)
      if (((value >> (level % 8)) & 1) !== level >> 3) differing += this.#valueCounts[value]!;
    return differing > 0 && differing * Math.log2(1 - run / (this.#length + end)) <= LOG2_ALPHA;
  }
}

/** A fast path: says whether every bit changes within 16 bytes, as it nearly always does in good noise. */
function everyBitVaries(words: DataView, at: number): boolean {
  const first = Math.imul(words.getUint8(at), 0x01010101);
  let changed = 0;
  for (const end = at + 16; at < end; at += 4) changed |= words.getInt32(at, true) ^ first;
  changed |= changed >> 16;
  return ((changed | (changed >> 8)) & 0xff) === 0xff;
}
