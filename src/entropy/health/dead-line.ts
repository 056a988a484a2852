import { wipe } from '../../support/wipe.js';

/** How many samples before a run are compared with it. */
const PAST_BYTES = 4096;
/** A board's first bytes may be a banner, which says nothing of how its bits vary. */
const BANNER_BYTES = 1024;
const LOG2_ALPHA = -60;
/** Two histograms differ if chance would set them so far apart at odds of about e^−21, or 2^−30. */
const TAIL_NATS = 21;

/**
 * Tells a data line that has died from a bit that has come to rest because the readings have drifted.
 * The bit must have varied until just before the run. A drift would then have moved the values, and
 * left the steps between neighbours as they were. If it is otherwise, the line has died. A bit that
 * comes to rest in any other way is left to the tests of the claim.
 *
 * False alarms: if k of n independent samples differ from a level, a given run of r misses them all
 * with odds of at most (1 − r/n)^k. So there are 16 levels × 256 places × 2^−60 = 2^−48 a reply.
 */
export class DeadLineTest {
  /** The latest samples of the earlier replies. The newest is last. */
  readonly #recent: Buffer;
  #count = 0;

  constructor(longestRun: number) {
    this.#recent = Buffer.alloc(PAST_BYTES + longestRun);
  }

  remember(reply: Uint8Array): void {
    const newest = reply.subarray(-this.#recent.length);
    this.#recent.copyWithin(0, newest.length);
    this.#recent.set(newest, this.#recent.length - newest.length);
    this.#count += reply.length;
  }

  /** Judges a bit that has been steady for the last `run` samples, up to the end of `replySoFar`. */
  hasDied(bit: number, run: number, replySoFar: Uint8Array): boolean {
    const pastLength = Math.min(PAST_BYTES, this.#count + replySoFar.length - run - BANNER_BYTES);
    if (pastLength <= 0) return false;
    const samples = Buffer.concat([this.#recent, replySoFar.subarray(-this.#recent.length)]);
    const before = samples.subarray(-run - pastLength, -run);
    const during = samples.subarray(-run);
    const hasDied = hasStopped(before, during, bit) && !looksLikeDrift(before, during, bit);
    wipe(samples);
    return hasDied;
  }

  wipe(): void {
    wipe(this.#recent);
  }
}

/** Says whether the bit varied too often before its run for the run to be chance. */
function hasStopped(before: Uint8Array, during: Uint8Array, bit: number): boolean {
  // Changes are counted, not values: a bit that was steady at the other level held no entropy to lose.
  let changes = 0;
  for (let at = 1; at < before.length; at++)
    changes += ((before[at]! ^ before[at - 1]!) >> bit) & 1;
  // One sample at the other level makes at most two changes.
  const differing = changes / 2;
  return differing * Math.log2(before.length / (before.length + during.length)) <= LOG2_ALPHA;
}

function looksLikeDrift(before: Uint8Array, during: Uint8Array, bit: number): boolean {
  const mask = 1 << bit;
  const withBitStuck = (samples: Uint8Array): Int32Array =>
    histogram(samples.length, (at) => (samples[at]! & ~mask) | (during[0]! & mask));
  // A sample is the low byte of a reading, so steps are counted modulo 256.
  const steps = (samples: Uint8Array): Int32Array =>
    histogram(samples.length - 1, (at) => (samples[at + 1]! - samples[at]!) & 255);
  return (
    differ(withBitStuck(before), withBitStuck(during)) && !differ(steps(before), steps(during))
  );
}

function histogram(count: number, valueAt: (at: number) => number): Int32Array {
  const counts = new Int32Array(256);
  for (let at = 0; at < count; at++) counts[valueAt(at)]!++;
  return counts;
}

/** A chi-square test of two histograms. With k bins, it passes k + 2√(kx) + 2x with odds under e^−x. */
function differ(a: Int32Array, b: Int32Array): boolean {
  const totalOf = (counts: Int32Array): number => counts.reduce((sum, count) => sum + count);
  const ratio = Math.sqrt(totalOf(b) / totalOf(a));
  let chiSquare = 0;
  let bins = 0;
  for (let value = 0; value < 256; value++) {
    const both = a[value]! + b[value]!;
    if (both === 0) continue;
    chiSquare += (a[value]! * ratio - b[value]! / ratio) ** 2 / both;
    bins++;
  }
  return chiSquare > bins + 2 * Math.sqrt(bins * TAIL_NATS) + 2 * TAIL_NATS;
}
