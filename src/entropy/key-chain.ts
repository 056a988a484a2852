import { sha256 } from '@noble/hashes/sha2.js';
import { GetrndError } from '../support/errors.js';
import { wipe } from '../support/wipe.js';
import { bytesHolding, SURPLUS_BITS } from './claim.js';

/** A longer key is made of several blocks. */
export const BLOCK_BITS = 256;
/** A shorter block is cut from one of this size, because a smaller entropy pool would bias it. */
const LEAST_BLOCK_BITS = 64;
/** The first byte of each hash's input, so that no two uses of the hash can coincide. */
const USE = { block: 0, advance: 1, reply: 2 };

/** Makes the blocks of keys. README.md defines the construction, and gives its reasons. */
export class KeyChain {
  #chain: Buffer = Buffer.alloc(BLOCK_BITS / 8);

  /** Hashes a whole reply into the chain. It is not counted towards a key's entropy. */
  absorb(reply: Uint8Array): void {
    this.#replaceChain(hashFields(USE.reply, [this.#chain, reply], BLOCK_BITS));
  }

  /** Returns a block of `bits`, and moves the chain on. `samplesFor` says how many samples it needs. */
  nextBlock(samples: Uint8Array, systemBytes: Uint8Array, bits: number): Buffer {
    const wholeBits = Math.max(bits, LEAST_BLOCK_BITS);
    const pool = entropyPool(samples, 2 * wholeBits);
    const fields = [this.#chain, systemBytes, pool];
    const whole = hashFields(USE.block, fields, wholeBits);
    this.#replaceChain(hashFields(USE.advance, fields, BLOCK_BITS));
    const block = Buffer.alloc(bits / 8, whole);
    wipe(pool, whole);
    return block;
  }

  wipe(): void {
    wipe(this.#chain);
  }

  #replaceChain(next: Buffer): void {
    this.wipe();
    this.#chain = next;
  }
}

/** Returns how many bytes of noise a block needs. A short block takes as many as a whole one. */
export function samplesFor(minEntropy: number): number {
  return bytesHolding(BLOCK_BITS + SURPLUS_BITS, minEntropy);
}

/** Computes Hash_df (SP 800-90A §10.3.1) with SHA-256. `bits` must be a multiple of 8. */
export function hashDf(input: Uint8Array[], bits: number): Buffer {
  const output = Buffer.alloc(bits / 8); // Not from the shared pool: it may be a key.
  const prefix = Buffer.alloc(5);
  prefix.writeUInt32BE(bits, 1);
  for (let at = 0; at < output.length; at += sha256.outputLen) {
    prefix[0]!++;
    const hash = sha256.create().update(prefix);
    for (const part of input) hash.update(part);
    const digest = hash.digest();
    output.set(digest.subarray(0, output.length - at), at);
    wipe(digest);
  }
  return output;
}

/** Hashes each field after its length, so that different fields never make the same input. */
function hashFields(use: number, fields: Uint8Array[], bits: number): Buffer {
  const input = fields.flatMap((field) => {
    const length = Buffer.alloc(4);
    length.writeUInt32BE(field.length);
    return [length, field];
  });
  return hashDf([Uint8Array.of(use), ...input], bits);
}

/** Computes a pool that is modelled on Get_entropy_input in ANS X9.82 part 4. */
function entropyPool(samples: Uint8Array, bits: number): Uint8Array {
  const pool = new Uint8Array(bits / 8);
  const input = Buffer.alloc(5);
  samples.forEach((sample, index) => {
    input.writeUInt32LE(index + 1);
    input[4] = sample;
    const term = hashDf([input], bits);
    for (let at = 0; at < term.length; at++) pool[at]! ^= term[at]!;
    wipe(term);
  });
  wipe(input);
  return pool;
}

/** The chain's second block, when the reply, the system's bytes and the samples are all 00 01 02 …. */
const KNOWN_ANSWER = 'c8ce6eb094f30d3adaf96c966afb8fdbf0430e005ee02ab9725c3d19d11d431c';

export function keySelfTest(): void {
  const counting = Uint8Array.from({ length: 256 }, (_, index) => index);
  const chain = new KeyChain();
  const next = (): Buffer =>
    chain.nextBlock(counting.subarray(0, 46), counting.subarray(0, 32), 256);
  chain.absorb(counting);
  next();
  if (next().toString('hex') === KNOWN_ANSWER) return;
  const message = 'the key function failed its known-answer test';
  throw new GetrndError('health-test', message, 'Install getrnd again on this machine.');
}
