import type { Check } from './check.js';
import { DeadLineTest } from './dead-line.js';

const STUCK_BYTES = 4096;
const STRETCH = 256;

/**
 * Detects a bit that keeps its value for 4,096 bytes.
 *
 * False alarms: if each bit takes each value at least 1% of the time, at most 16 cases × 196 starts
 * × 0.99^4096 < 2^−47 a reply. The claim alone cannot set this: at H = 7 it allows a stuck bit.
 * Where the samples `mayBeNarrow`, a steady bit is no fault in itself, and `DeadLineTest` judges it.
 */
export function stuckBit(mayBeNarrow = false): Check {
  const deadLine = mayBeNarrow ? new DeadLineTest(STUCK_BYTES + STRETCH) : undefined;
  // For how many bytes each bit has been low (0 to 7) or high (8 to 15).
  const runs = new Float64Array(16);
  let anyRuns = false;
  const check: Check = ({ bytes: reply }) => {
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
        const run = runs[level]!;
        if (run < STUCK_BYTES) continue;
        const isNew = run - (end - start) < STUCK_BYTES;
        if (!deadLine || (isNew && deadLine.hasDied(level % 8, run, reply.subarray(0, end))))
          stuck = level;
      }
    }
    deadLine?.remember(reply);
    if (stuck < 0) return undefined;
    return { test: 'stuck bit', detail: `bit ${stuck % 8} stays ${stuck < 8 ? 'low' : 'high'}` };
  };
  check.wipe = () => deadLine?.wipe();
  return check;
}

/** A fast path: says whether every bit changes within 16 bytes, as it nearly always does in good noise. */
function everyBitVaries(words: DataView, at: number): boolean {
  const first = Math.imul(words.getUint8(at), 0x01010101);
  let changed = 0;
  for (const end = at + 16; at < end; at += 4) changed |= words.getInt32(at, true) ^ first;
  changed |= changed >> 16;
  return ((changed | (changed >> 8)) & 0xff) === 0xff;
}
