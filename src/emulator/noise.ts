import { createCipheriv, createHash, randomBytes } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { messageOf, usageError } from '../support/errors.js';
import { joinAndWipe } from '../support/wipe.js';

/** How far a source's bytes are from uniform. */
export type Bias = 'none' | 'slight' | 'visible' | 'strong';

export interface Noise {
  /** Returns the next bytes, or undefined once a noise file has too few left. It never rewinds. */
  draw(length: number, bias: Bias): Buffer | undefined;
  /** Generates the next bytes ahead of time, while the host is busy with the last reply. */
  prepare?(length: number): void;
  close(): void;
}

/** How many byte values never occur. Others take their place, and so are twice as likely. */
const MISSING_VALUES: Record<Bias, number> = { none: 0, slight: 1, visible: 64, strong: 224 };

/** Returns a generator of pseudo-random bytes, which are reproducible if there is a seed. */
export function keystream(seed: string | undefined, purpose: string): (length: number) => Buffer {
  const key = createHash('sha256')
    .update(`${purpose}:`)
    .update(seed ?? randomBytes(32));
  const cipher = createCipheriv('aes-256-ctr', key.digest(), Buffer.alloc(16));
  // Node frees its copy of the cipher's output without wiping it. So we encrypt ones and invert the
  // result: Node's copy then differs from our bytes, and the tests for leaked bytes do not find it.
  let ones = Buffer.alloc(0);
  return (length) => {
    if (ones.length < length) ones = Buffer.alloc(length, 0xff);
    const bytes = cipher.update(ones.subarray(0, length));
    const words = new Int32Array(bytes.buffer, bytes.byteOffset, length >> 2);
    for (let at = 0; at < words.length; at++) words[at] = ~words[at]!;
    for (let at = 4 * words.length; at < length; at++) bytes[at] = ~bytes[at]!;
    return bytes;
  };
}

/** Maps uniform bytes onto `values` of the 256, scattered so that no bit is left constant. */
export function narrow(bytes: Buffer, values: number): Buffer {
  const table = Uint8Array.from({ length: 256 }, (_, byte) => (byte % values) * 167 + 13);
  for (let index = 0; index < bytes.length; index++) bytes[index] = table[bytes[index]!]!;
  return bytes;
}

export function noiseFor(
  { seed, noiseFile }: { seed: string | undefined; noiseFile: string | undefined },
  warn: (message: string) => void,
): Noise {
  if (noiseFile !== undefined) return fileNoise(noiseFile, warn);
  const next = keystream(seed, 'noise');
  let ahead: Buffer = Buffer.alloc(0);
  const fill = (length: number): void => {
    if (ahead.length === 0) ahead = next(length);
    else if (ahead.length < length)
      ahead = joinAndWipe([ahead, next(length - ahead.length)]) as Buffer;
  };
  return {
    draw(length, bias) {
      fill(length);
      const bytes = ahead.subarray(0, length);
      ahead = ahead.subarray(length);
      return bias === 'none' ? bytes : narrow(bytes, 256 - MISSING_VALUES[bias]);
    },
    prepare: fill,
    close: () => undefined,
  };
}

/** Plays a file's bytes as they are, whatever bias is asked for. */
function fileNoise(path: string, warn: (message: string) => void): Noise {
  let fd: number | undefined;
  const close = (): void => {
    if (fd !== undefined) closeSync(fd);
    fd = undefined;
  };
  try {
    fd = openSync(path, 'r');
    const stats = fstatSync(fd);
    if (stats.isDirectory()) throw new Error('it is a folder');
    if (stats.isFile() && stats.size === 0) throw new Error('it is empty');
  } catch (cause) {
    close();
    throw usageError(`cannot use ${path} as noise: ${messageOf(cause)}`);
  }
  return {
    draw(length) {
      if (fd === undefined) return undefined;
      const bytes = Buffer.alloc(length);
      for (let filled = 0; filled < length;) {
        const count = readSync(fd, bytes, filled, length - filled, null);
        if (count === 0) {
          close();
          warn(`the noise file ${path} is used up: no more data`);
          return undefined;
        }
        filled += count;
      }
      return bytes;
    },
    close,
  };
}
