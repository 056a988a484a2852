/** The passes over one reply that cost the most. It is good until the next reply is scanned. */
export interface Scan {
  bytes: Uint8Array;
  hasRunOfFive(): boolean;
  count(value: number, start: number, end: number): number;
  /** Over the 256 byte values. */
  sumOfSquaredCounts(): number;
  /** How far apart two copies of a stretch of `shortest` or more bytes are; 0 if none is found. */
  repeatDistance(shortest: number): number;
}

export function plainScan(bytes: Uint8Array): Scan {
  return {
    bytes,
    hasRunOfFive() {
      let run = 0;
      for (let index = 0; index < bytes.length && run < 5; index++) {
        run = index > 0 && bytes[index] === bytes[index - 1] ? run + 1 : 1;
      }
      return run === 5;
    },
    count(value, start, end) {
      let total = 0;
      for (let index = start; index < end; index++) if (bytes[index] === value) total++;
      return total;
    },
    sumOfSquaredCounts() {
      const counts = new Uint32Array(256);
      for (let index = 0; index < bytes.length; index++) counts[bytes[index]!]!++;
      return counts.reduce((sum, count) => sum + count * count, 0);
    },
    repeatDistance: (shortest) => repeatDistance(bytes, shortest),
  };
}

// Coprime, so whatever the distance between two copies, a noted place meets a looked-up one
// within 56 bytes. That finds a repeated USB packet at a quarter of the cost of trying each byte.
const NOTE_STRIDE = 8;
const LOOKUP_STRIDE = 7;
export const TABLE_BITS = 15;

/** Where each 4-byte word was last seen. Stale entries are harmless, as matches are verified. */
const places = new Int32Array(1 << TABLE_BITS);

function repeatDistance(bytes: Uint8Array, shortest: number): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let noted = 0;
  for (let place = LOOKUP_STRIDE; place + 4 <= bytes.length; place += LOOKUP_STRIDE) {
    if (noted < place) {
      places[slotOf(view.getInt32(noted, true))] = noted;
      noted += NOTE_STRIDE;
    }
    const word = view.getInt32(place, true);
    const earlier = places[slotOf(word)]!;
    if (earlier >= place || view.getInt32(earlier, true) !== word) continue;
    if (matchLength(bytes, earlier, place) >= shortest) return place - earlier;
  }
  return 0;
}

export function slotOf(word: number): number {
  return Math.imul(word, 0x9e3779b1) >>> (32 - TABLE_BITS);
}

function matchLength(bytes: Uint8Array, earlier: number, later: number): number {
  let ahead = 0;
  while (later + ahead < bytes.length && bytes[earlier + ahead] === bytes[later + ahead]) ahead++;
  let behind = 0;
  while (behind < earlier && bytes[earlier - behind - 1] === bytes[later - behind - 1]) behind++;
  return ahead + behind;
}
