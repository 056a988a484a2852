import { grouped } from '../../support/sizes.js';
import { sum } from '../histogram.js';
import type { Evidence } from './evidence.js';
import { hexOf, ODDS } from './finding.js';

export const LF = 10;
export const CR = 13;
const CR_LF = (CR << 8) | LF;
/** Random bytes have a run of this length once in 10^21. */
const NEVER_BY_CHANCE = 10;

/** Counts the values, the CR LF pairs and the runs, in one pass. */
export class Census {
  bytes = 0;
  /** The count of each value, leaving out long runs so that padding does not look like a bias. */
  readonly counts = new Float64Array(256);
  crLfs = 0;
  #longRuns = 0;
  #longest = { length: 0, offset: 0, value: 0 };
  #last = -1;
  #run = { length: 0, offset: 0, value: 0 };

  add(chunk: Uint8Array): void {
    const counts = new Uint32Array(256);
    let last = this.#last;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at]!;
      counts[byte]!++;
      if (byte === last) this.#continueRun(byte, this.bytes + at);
      else if (((last << 8) | byte) === CR_LF) this.crLfs++;
      last = byte;
    }
    for (let value = 0; value < 256; value++) this.counts[value]! += counts[value]!;
    this.#last = last;
    this.bytes += chunk.length;
  }

  /** Reports the longest run, if chance does not explain it. Call it once, at the end. */
  finish(): Evidence | undefined {
    this.#endRun();
    const { length, offset, value } = this.#longest;
    if (this.bytes * 256 ** (1 - length) > ODDS.run || length === 0) return undefined;
    const others = this.#longRuns > 1 ? `, the longest of ${grouped(this.#longRuns)} runs` : '';
    const cause =
      offset + length === this.bytes && offset > 0
        ? 'the file was probably padded, so cut that end off'
        : 'a buffer or a sector was probably left unfilled, or the generator stuck, so capture again';
    const message = `${grouped(length)} bytes from offset ${grouped(offset)} are all ${hexOf(value)}${others}: ${cause}.`;
    const gain = 8 * Math.max(length, this.bytes - sum(this.counts));
    return { finding: { kind: 'run', message, offset, length }, shape: 'run', gain, strength: 1 };
  }

  /** Records that the byte at `offset` equals the one before it. */
  #continueRun(value: number, offset: number): void {
    if (offset !== this.#run.offset + this.#run.length) {
      this.#endRun();
      this.#run = { length: 1, offset: offset - 1, value };
    }
    this.#run.length++;
  }

  #endRun(): void {
    const { length, value } = this.#run;
    if (length > this.#longest.length) this.#longest = this.#run;
    if (length < NEVER_BY_CHANCE) return;
    this.#longRuns++;
    this.counts[value]! -= length;
  }
}
