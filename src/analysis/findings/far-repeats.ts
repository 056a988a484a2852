import { fingerprint } from '../../entropy/health/marks.js';

/** Enough for the anchors of 10 GB. Beyond that, new ones push old ones out. */
const SLOTS = 1_400_000;
const PROBES = 16;

/** A hash table from fingerprints to offsets, for repeats too far apart for the ring buffer. */
export class FarMemory {
  readonly #fingerprints = new Int32Array(2 * SLOTS);
  /** One more than the offset, so that 0 is a free slot. */
  readonly #places = new Float64Array(SLOTS);

  /** Returns the offset of an earlier copy of `stretch`. If there is none, records this one. */
  recall(stretch: Uint8Array, offset: number): number | undefined {
    const [hash, a, b] = fingerprint(stretch, 0, stretch.length, 30);
    const first = hash % SLOTS;
    let slot = first;
    for (let probe = 1; this.#places[slot] !== 0 && probe <= PROBES; probe++) {
      if (this.#fingerprints[2 * slot] === a && this.#fingerprints[2 * slot + 1] === b) {
        // A byte anchor and a bit anchor can fall on one stretch, which is no copy of itself.
        const earlier = this.#places[slot]! - 1;
        return earlier < offset ? earlier : undefined;
      }
      slot = (first + (probe % PROBES)) % SLOTS;
    }
    this.#fingerprints.set([a, b], 2 * slot);
    this.#places[slot] = offset + 1;
    return undefined;
  }
}
