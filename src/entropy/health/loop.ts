import { bytesHolding } from '../claim.js';
import type { Check } from './check.js';

/** Two stretches this long are equal by chance with probability at most 2^−80. */
export function telltaleLength(minEntropy: number): number {
  return Math.max(32, bytesHolding(80, minEntropy));
}

// Coprime, so whatever the distance between two copies, a noted place meets a looked-up one
// within 56 bytes. That finds a repeated USB packet at a quarter of the cost of trying each byte.
const NOTE_STRIDE = 8;
const LOOKUP_STRIDE = 7;
const TABLE_BITS = 15;

/**
 * A stretch that occurs twice in one reply.
 *
 * False alarms: under 2^31 pairs of places × 2^−80 = 2^−49 a reply.
 */
export function repeatedStretch(minEntropy: number): Check {
  const length = telltaleLength(minEntropy);
  // Where each 4-byte word was last seen. Stale entries are harmless, as matches are verified.
  const places = new Int32Array(1 << TABLE_BITS);
  return (reply) => {
    const view = new DataView(reply.buffer, reply.byteOffset, reply.length);
    let noted = 0;
    for (let place = LOOKUP_STRIDE; place + 4 <= reply.length; place += LOOKUP_STRIDE) {
      if (noted < place) {
        places[slotOf(view.getInt32(noted, true))] = noted;
        noted += NOTE_STRIDE;
      }
      const word = view.getInt32(place, true);
      const earlier = places[slotOf(word)]!;
      if (view.getInt32(Math.min(earlier, place), true) !== word || earlier >= place) continue;
      if (matchLength(reply, earlier, place) >= length) {
        return { test: 'loop', detail: `a stretch is repeated ${place - earlier} bytes later` };
      }
    }
    return undefined;
  };
}

function slotOf(word: number): number {
  return Math.imul(word, 0x9e3779b1) >>> (32 - TABLE_BITS);
}

function matchLength(bytes: Uint8Array, earlier: number, later: number): number {
  let ahead = 0;
  while (later + ahead < bytes.length && bytes[earlier + ahead] === bytes[later + ahead]) ahead++;
  let behind = 0;
  while (behind < earlier && bytes[earlier - behind - 1] === bytes[later - behind - 1]) behind++;
  return ahead + behind;
}
