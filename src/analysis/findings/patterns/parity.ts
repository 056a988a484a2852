import { onesOf } from '../../histogram.js';
import type { Signal } from '../evidence.js';
import { rounded, usualCauses } from '../finding.js';
import { PAGE_BYTES, SampledTable } from '../../pages.js';

// The Walsh transform of a histogram of windows gives the balance of every XOR of a window's bits.
// Only the XORs that hold its last bit are needed, as the others are shifts of those. So the table
// is indexed by the earlier bits, and the last bit adds 1 or −1.

const EARLIER_BITS = 19;
const MASKS = 2 ** EARLIER_BITS;
/** The first windows of a page would begin before it. */
const SKIPPED_BYTES = 3;
/** With more, a sum could overflow. */
const MOST_BYTES = 2 ** 28 - 2 * PAGE_BYTES;

export const newParities = (): SampledTable<Int32Array> =>
  new SampledTable<Int32Array>(new Int32Array(MASKS), countWindows, {
    first: 8,
    oneIn: 13,
    mostBytes: MOST_BYTES,
  });

function countWindows(bytes: Uint8Array, table: Int32Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at + SKIPPED_BYTES < bytes.length; at++) {
    const word = view.getInt32(at);
    for (let shift = 0; shift < 8; shift++)
      table[(word >>> (shift + 1)) & (MASKS - 1)]! += 1 - 2 * ((word >>> shift) & 1);
  }
}

/** Takes two levels in each pass, and the odd one last. */
function walshTransform(table: Int32Array): void {
  for (let gap = 1; 4 * gap <= MASKS; gap *= 4) {
    for (let start = 0; start < MASKS; start += 4 * gap) {
      for (let at = start; at < start + gap; at++) {
        const lowSum = (table[at]! + table[at + gap]!) | 0;
        const lowStep = (table[at]! - table[at + gap]!) | 0;
        const highSum = (table[at + 2 * gap]! + table[at + 3 * gap]!) | 0;
        const highStep = (table[at + 2 * gap]! - table[at + 3 * gap]!) | 0;
        table[at] = lowSum + highSum;
        table[at + gap] = lowStep + highStep;
        table[at + 2 * gap] = lowSum - highSum;
        table[at + 3 * gap] = lowStep - highStep;
      }
    }
  }
  for (let at = 0; at < MASKS / 2; at++) {
    const high = table[at + MASKS / 2]!;
    table[at + MASKS / 2] = table[at]! - high;
    table[at]! += high;
  }
}

/** Finds the most uneven XOR of three or more bits within 20. It overwrites the table. */
export function strongestParity(counted: { table: Int32Array; bytes: number }): Signal {
  const { table, bytes } = counted;
  walshTransform(table);
  let best = 3;
  let largest = 0;
  for (let mask = 3; mask < MASKS; mask++) {
    if (Math.abs(table[mask]!) <= largest || onesOf(mask) < 2) continue;
    largest = Math.abs(table[mask]!);
    best = mask;
  }
  const windows = 8 * Math.max(1, bytes);
  const lags = Array.from({ length: EARLIER_BITS }, (_, at) => at + 1);
  const lagsBits = lags.filter((lag) => (best >> (lag - 1)) & 1);
  const strength = rounded(table[best]! / windows);
  const cause = usualCauses(
    'a scrambler, a CRC or an XOR corrector that is fed weak noise',
    'check bits among the data',
  );
  const message = `Each bit correlates by ${strength} with the XOR of those ${lagsBits.slice(0, -1).join(', ')} and ${lagsBits.at(-1)} bits before it: ${cause}.`;
  const power = largest ** 2 / windows;
  return {
    finding: { kind: 'parity', message, strength, lagsBits },
    form: 'parity',
    gain: power,
    strength: Math.abs(strength),
    power,
    degrees: 1,
    tries: MASKS,
  };
}
