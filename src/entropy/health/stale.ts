import type { Check } from './check.js';
import { telltaleLength } from './loop.js';
import { slotOf, TABLE_BITS } from './scan.js';

// Coprime, so however far a stretch has moved, a noted place meets a looked-up one within 240 bytes.
const NOTE_STRIDE = 16;
const LOOKUP_STRIDE = 15;

/**
 * A stretch of the reply before, as a half-refilled buffer leaves it. The replay check looks much
 * further back, but at too few places to see that.
 *
 * False alarms: under 2^20 pairs of places × 2^−80 = 2^−60 a reply.
 */
export function staleStretch(minEntropy: number): Check {
  const length = telltaleLength(minEntropy);
  /** Where each noted word stands in `last`. Older entries are harmless, as matches are verified. */
  const places = new Uint16Array(1 << TABLE_BITS);
  let last = Buffer.alloc(0);
  let lastWords = wordsOf(last);

  const repeats = (bytes: Uint8Array, place: number, earlier: number): boolean => {
    let [ahead, behind] = [0, 0];
    while (place + ahead < bytes.length && bytes[place + ahead] === last[earlier + ahead]) ahead++;
    while (behind < place && bytes[place - behind - 1] === last[earlier - behind - 1]) behind++;
    return ahead + behind >= length;
  };

  return ({ bytes }) => {
    const words = wordsOf(bytes);
    const [end, lastEnd] = [bytes.length - 4, last.length - 4];
    let found = false;
    for (let place = 0; place <= end && !found; place += LOOKUP_STRIDE) {
      const word = words.getInt32(place, true);
      const moved = places[slotOf(word)]!;
      found =
        (place <= lastEnd &&
          lastWords.getInt32(place, true) === word &&
          repeats(bytes, place, place)) ||
        (moved <= lastEnd &&
          lastWords.getInt32(moved, true) === word &&
          repeats(bytes, place, moved));
    }
    for (let place = 0; place <= end; place += NOTE_STRIDE) {
      places[slotOf(words.getInt32(place, true))] = place;
    }
    if (last.length !== bytes.length) lastWords = wordsOf((last = Buffer.alloc(bytes.length)));
    last.set(bytes); // A copy, since the conditioner writes in the reply.
    return found ? { test: 'stale bytes', detail: 'a reply repeats part of the last' } : undefined;
  };
}

function wordsOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
