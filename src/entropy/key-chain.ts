import { sha256 } from '@noble/hashes/sha2.js';
import { GetrndError } from '../support/errors.js';
import { wipe } from '../support/wipe.js';
import { bytesHolding, SURPLUS_BITS } from './claim.js';
import type { Convert } from './conditioners/algorithm.js';
import { sha256OfEach } from './conditioners/full-entropy.js';
import { checkedWasm } from './conditioners/wasm.js';

/** A longer key is made of several blocks. */
export const BLOCK_BITS = 256;
/** A shorter block is cut from one of this size, because a smaller entropy pool would bias it. */
const LEAST_BLOCK_BITS = 64;
/** The first byte of each hash's input, so that no two uses of the hash can coincide. */
const USE = { block: 0, advance: 1, reply: 2 };
/** Each hash of a pool takes 10 bytes: Hash_df's counter and length, a nonce and a sample. */
const TERM_HASH = sha256OfEach(10);

let hashTerms: Convert | undefined;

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
    wipe(pool);
    if (bits === wholeBits) return whole;
    const block = Buffer.alloc(bits / 8, whole);
    wipe(whole);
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
    const room = output.length - at;
    // A view of a small array is slow, since V8 must first move the array off its heap.
    output.set(room < digest.length ? digest.subarray(0, room) : digest, at);
    wipe(digest);
  }
  return output;
}

/** Hashes each field after its length, so that different fields never make the same input. */
function hashFields(use: number, fields: Uint8Array[], bits: number): Buffer {
  const input = Buffer.alloc(fields.reduce((sum, { length }) => sum + 4 + length, 1));
  let at = input.writeUInt8(use);
  for (const field of fields) {
    at = input.writeUInt32BE(field.length, at);
    input.set(field, at);
    at += field.length;
  }
  const output = hashDf([input], bits);
  wipe(input);
  return output;
}

/**
 * Computes a pool that is modelled on Get_entropy_input in ANS X9.82 part 4: the XOR of
 * Hash_df(nonce ‖ sample, bits) over all samples. These are nearly all of a key's hashes, so their
 * inputs are laid out side by side and hashed in one batch.
 */
function entropyPool(samples: Uint8Array, bits: number): Uint8Array {
  const digestsEach = Math.ceil(bits / 8 / sha256.outputLen);
  const termLength = digestsEach * sha256.outputLen;
  const terms = Buffer.alloc(samples.length * termLength);
  const view = new DataView(terms.buffer, terms.byteOffset, terms.length);
  for (let index = 0; index < samples.length; index++) {
    for (let digest = 0; digest < digestsEach; digest++) {
      const start = index * termLength + digest * sha256.outputLen;
      terms[start] = digest + 1;
      view.setUint32(start + 1, bits);
      view.setUint32(start + 5, index + 1, true);
      terms[start + 9] = samples[index]!;
    }
  }
  hashTerms ??= checkedWasm("a key's pool", TERM_HASH) ?? TERM_HASH.plain;
  hashTerms(terms, 0);

  // The first term gathers the XOR of them all.
  const words = new Int32Array(terms.buffer, terms.byteOffset, terms.length / 4);
  const wordsEach = termLength / 4;
  for (let start = wordsEach; start < words.length; start += wordsEach)
    for (let at = 0; at < wordsEach; at++) words[at]! ^= words[start + at]!;
  wipe(terms.subarray(bits / 8));
  return terms.subarray(0, bits / 8);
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
