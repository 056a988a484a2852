import type { Check } from './check.js';

const STUCK_BYTES = 4096;
const STRETCH = 256;

/**
 * A bit that keeps its value for 4,096 bytes.
 *
 * False alarms: if each bit takes each value at least 1% of the time, at most 16 cases × 196 starts
 * × 0.99^4096 < 2^−47 a reply. The claim alone cannot set this: at H = 7 it allows a stuck bit.
 */
export function stuckBit(): Check {
  // For how many bytes each bit has been low (0 to 7) or high (8 to 15).
  const runs = new Float64Array(16);
  let anyRuns = false;
  return ({ bytes: reply }) => {
    let stuck = -1;
    for (let start = 0; start < reply.length; start += STRETCH) {
      const end = Math.min(start + STRETCH, reply.length);
      let steady = 0xffff;
      for (let index = start; index < end && steady !== 0; index++) {
        steady &= (reply[index]! << 8) | (reply[index]! ^ 0xff);
      }
      if (steady === 0 && !anyRuns) continue;
      anyRuns = steady !== 0;
      for (let level = 0; level < 16; level++) {
        runs[level] = (steady >> level) & 1 ? runs[level]! + end - start : 0;
        if (runs[level]! >= STUCK_BYTES) stuck = level;
      }
    }
    if (stuck < 0) return undefined;
    return { test: 'stuck bit', detail: `bit ${stuck % 8} stays ${stuck < 8 ? 'low' : 'high'}` };
  };
}
