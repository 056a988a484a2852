import { sha256 } from '@noble/hashes/sha2.js';
import { GetrndError } from '../support/errors.js';
import { wipe } from '../support/wipe.js';
import { bytesHolding, SURPLUS_BITS } from './claim.js';

export const MAX_SEED_BITS = 256;
/** A shorter seed is cut from one of this size, as its own pool would be small enough to bias it. */
const LEAST_DERIVED_BITS = 64;

/** Computes Hash_df (SP 800-90A §10.3.1) with SHA-256. `bits` must be a multiple of 8. */
export function hashDf(input: Uint8Array, bits: number): Buffer {
  const digests: Uint8Array[] = [];
  const prefix = Buffer.alloc(5);
  prefix.writeUInt32BE(bits, 1);
  while (256 * digests.length < bits) {
    prefix[0] = digests.length + 1;
    digests.push(sha256.create().update(prefix).update(input).digest());
  }
  const output = Buffer.alloc(bits / 8); // Not from the shared pool: it may be a key.
  digests.forEach((digest, index) =>
    output.set(digest.subarray(0, bits / 8 - 32 * index), 32 * index),
  );
  wipe(...digests);
  return output;
}

/** Returns how many bytes of input a seed of `bits` needs. */
export function seedSamples(bits: number, minEntropy: number): number {
  return bytesHolding(Math.max(bits, LEAST_DERIVED_BITS) + SURPLUS_BITS, minEntropy);
}

/** Derives a seed by Get_entropy_input of ANS X9.82 part 4. */
export function deriveSeed(samples: Uint8Array, bits: number): Buffer {
  const derivedBits = Math.max(bits, LEAST_DERIVED_BITS);
  const pool = new Uint8Array((2 * derivedBits) / 8);
  const input = Buffer.alloc(5);
  samples.forEach((sample, index) => {
    input.writeUInt32LE(index + 1);
    input[4] = sample;
    const term = hashDf(input, 2 * derivedBits);
    for (let at = 0; at < term.length; at++) pool[at]! ^= term[at]!;
    wipe(term);
  });
  const derived = hashDf(pool, derivedBits);
  const seed = Buffer.alloc(bits / 8, derived);
  wipe(input, pool, derived);
  return seed;
}

export function checkSeedBits(bits: number): void {
  if (Number.isInteger(bits / 8) && bits >= 8 && bits <= MAX_SEED_BITS) return;
  const message = `a seed has a multiple of 8 bits from 8 to ${MAX_SEED_BITS}, not ${bits}`;
  throw new GetrndError('usage', message);
}

/** The seed for the input 00 01 02 … at H = 7. */
const KNOWN_ANSWER = 'bd33b4a99003592240a07febce742698a86807752ed6b0e0198d13511b0722b5';

export function seedSelfTest(): void {
  const counting = Uint8Array.from({ length: seedSamples(256, 7) }, (_, index) => index);
  if (deriveSeed(counting, 256).toString('hex') === KNOWN_ANSWER) return;
  const message = 'the seed function failed its known-answer test';
  throw new GetrndError('health-test', message, 'Install getrnd again on this machine.');
}
