import { deflateRawSync } from 'node:zlib';
import type { Finding } from './finding.js';

// Noise that is narrow or correlated repeats itself by chance. No one model fits all such noise, so
// a compressor measures it: a true repeat holds much that the bytes before its first copy do not.

/** Deflate's window. */
const CONTEXT_BYTES = 32_768;
const MEASURED_BYTES = 16_384;
/** About ten of deflate's matches, each worth over 12 bits. Chance repeats under 80 bits. */
const FEWEST_NEW_BYTES = 30;
/** Bytes that shrink less than this have no repeats by chance. */
const INCOMPRESSIBLE = 0.8;
/** The bytes of a later repeat are gone, so it must be this long. */
const SURE_LENGTH = 4096;

/** Returns an upper estimate of the entropy of the first bytes, in bits a byte. */
export function compressedBits(head: Uint8Array): number {
  const bytes = head.subarray(0, CONTEXT_BYTES);
  return (8 * deflateRawSync(bytes).length) / bytes.length;
}

/** Checks whether noise like that in `head` would have this repeat by chance. */
export function isChanceRepeat(repeat: Finding, head: Uint8Array, totalBytes: number): boolean {
  const { length = 0 } = repeat;
  if (length > totalBytes / 4 || compressedBits(head) > 8 * INCOMPRESSIBLE) return false;
  const source = Math.floor(repeat.source!);
  const stretch = head.subarray(source, source + Math.min(length, MEASURED_BYTES));
  if (source + length > head.length && stretch.length < MEASURED_BYTES) return length < SURE_LENGTH;
  const before = head.subarray(Math.max(0, source - CONTEXT_BYTES), source);
  const context = before.length > 0 ? { dictionary: before } : {};
  // Deflate spends about a byte on every 64 that it merely copies.
  const allowance = stretch.length / 64;
  return deflateRawSync(stretch, context).length < FEWEST_NEW_BYTES + allowance;
}
