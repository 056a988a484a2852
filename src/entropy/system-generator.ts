import { randomFillSync } from 'node:crypto';
import { wipe } from '../support/wipe.js';

const WORD = 4;
/** It is all zeros between two calls. */
let scratch = new Int32Array(0);

/** Returns the operating system's random bytes, in memory of their own. */
export function systemBytes(count: number): Buffer {
  return randomFillSync(Buffer.alloc(count));
}

/** XORs the operating system's random bytes into `bytes`. */
export function mixSystemInto(bytes: Uint8Array): void {
  // A word at a time is four times as fast, and `bytes` may not be aligned for it.
  const words = Math.ceil(bytes.length / WORD);
  if (scratch.length < 2 * words) scratch = new Int32Array(2 * words);
  const work = scratch.subarray(0, 2 * words);
  const workBytes = new Uint8Array(work.buffer, 0, work.byteLength);
  workBytes.set(bytes);
  randomFillSync(work, words);
  for (let at = 0; at < words; at++) work[at]! ^= work[words + at]!;
  bytes.set(workBytes.subarray(0, bytes.length));
  wipe(workBytes);
}
