import { sum } from '../../histogram.js';
import type { Counts } from '../census.js';
import { compressedBits, isChanceRepeat } from '../chance-repeats.js';
import type { Evidence } from '../evidence.js';
import type { Finding } from '../finding.js';
import { describeRepeat, RepeatFinder } from '../repeats.js';
import { describeRun } from '../runs.js';

/** The samples that are hashed together hold about this many bits, by the compressor's estimate. */
const HASHED_BITS = 256;
/** Samples with more bits than this seldom repeat 32 at a time by chance. */
const WIDE_BITS = 5;
const MULTIPLIER = 0x2c9277b5;
/** Correlated noise stays on one value for longer than its pairs suggest, so a run must be this much longer. */
const RUN_MARGIN = 4;
const PRIOR_SAMPLES = 8;
const RUN_ODDS = 1e-9;

/** Reports a repeat in raw samples. `found` is the longest repeat of 32 or more. */
export function repeatOfSamples(
  head: Uint8Array,
  bytes: number,
  found?: Evidence,
): Finding | undefined {
  if (found && !isChanceRepeat(found.finding, head, bytes)) return found.finding;
  const bits = compressedBits(head);
  if (bits > WIDE_BITS) return undefined;
  // Short stretches recur so often that they hide a true repeat. Hashes of long windows do not.
  const window = Math.ceil(Math.min(HASHED_BITS / bits, head.length / 8));
  const finder = new RepeatFinder(head.length);
  finder.add(rollingHashes(head, window));
  const hashed = finder.result()?.finding;
  if (hashed === undefined) return undefined;
  const distance = hashed.lagBits! / 8;
  const offset = Math.max(distance, hashed.offset! - window + 1);
  const length = hashed.offset! + hashed.length! - offset;
  const repeat = describeRepeat({ offset, length, distance, isExact: true }, 1);
  return isChanceRepeat(repeat, head, bytes) ? undefined : repeat;
}

/** Returns for each sample one byte of a hash of the `window` samples that end with it. */
function rollingHashes(samples: Uint8Array, window: number): Uint8Array {
  let oldest = 1;
  for (let at = 0; at < window; at++) oldest = Math.imul(oldest, MULTIPLIER);
  const hashes = new Uint8Array(samples.length);
  for (let at = 0, hash = 0; at < samples.length; at++) {
    const leaving = at < window ? 0 : Math.imul(samples[at - window]!, oldest);
    hash = Math.imul(hash + samples[at]! - leaving, MULTIPLIER);
    hashes[at] = hash >>> 24;
  }
  return hashes;
}

/** Reports the longest run, if it is far longer than the other samples of its value allow. */
export function runOfSamples(counts: Counts): Finding | undefined {
  const { value, length } = counts.longestRun;
  const stays = counts.pairs[257 * value]! - (length - 1);
  // A value that is rare outside the run is taken to stay as often as any other.
  const ofAny = sum(counts.values.map((_, other) => counts.pairs[257 * other]!)) / counts.bytes;
  const chance = (stays + PRIOR_SAMPLES * ofAny) / (counts.values[value]! - length + PRIOR_SAMPLES);
  if (counts.bytes * chance ** (length / RUN_MARGIN) > RUN_ODDS) return undefined;
  return describeRun(counts.longestRun, 1, counts.bytes);
}
