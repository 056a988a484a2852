import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { GetrndError } from '../../support/errors.js';
import { AS_BYTES } from './formats.js';
import type { Chunks } from './head.js';

// Each goes past the magic number, so that random bytes match with a chance under 2^−36.
const GZIP = /^1f8b08[01].{9}0[024](0.|1[0-3]|ff)/;
const OTHERS: [kind: string, isIt: (hex: string) => boolean, command: string][] = [
  ['zip', (hex) => /^504b0304..0[03]/.test(hex), 'unzip -p'],
  ['bzip2', (hex) => /^425a683[1-9]314159265359/.test(hex), 'bzip2 -dc'],
  ['xz', (hex) => hex.startsWith('fd377a585a00'), 'xz -dc'],
  ['zstd', (hex) => /^28b52ffd[02468ace][04]/.test(hex), 'zstd -dc'],
  ['7z', (hex) => hex.startsWith('377abcaf271c'), '7z e -so'],
  ['tar', (hex) => /^.{514}7573746172(00|20)/.test(hex), 'tar -xOf'],
];

export function isGzip(head: Buffer): boolean {
  return GZIP.test(head.toString('hex', 0, 10));
}

export function refuseArchives(name: string, head: Buffer): void {
  const hex = head.toString('hex', 0, 264);
  const [kind, , command] = OTHERS.find(([, isIt]) => isIt(hex)) ?? [];
  if (kind === undefined) return;
  const hint = `Unpack it, and pipe that in: ${command} FILE | getrnd … ${AS_BYTES}`;
  throw new GetrndError('usage', `${name} is a ${kind} file, not samples`, hint);
}

export async function* gunzip(name: string, chunks: Chunks): AsyncGenerator<Uint8Array> {
  const input = chunks[Symbol.asyncIterator]();
  let [length, lengthLessZeros] = [0, 0];
  const next = async (): Promise<IteratorResult<Uint8Array>> => {
    const result = await input.next();
    if (result.done) return result;
    const last = result.value.findLastIndex(Boolean);
    if (last >= 0) lengthLessZeros = length + last + 1;
    length += result.value.length;
    return result;
  };
  const damaged = (why: string): GetrndError =>
    new GetrndError('usage', `${name} is a damaged gzip file: ${why}`, AS_BYTES);
  const source = Readable.from({ [Symbol.asyncIterator]: () => ({ next }) }, { objectMode: false });
  const inflater = createGunzip({ chunkSize: 1 << 18 });
  try {
    yield* pipeline(source, inflater, () => undefined);
    // zlib takes a zero after a member for the end, whatever follows.
    while (lengthLessZeros <= inflater.bytesWritten) if ((await next()).done) return;
    throw damaged(`more follows the zeros after its first ${inflater.bytesWritten} bytes`);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') ? damaged(message) : cause;
  } finally {
    input.return?.().catch(() => undefined);
  }
}
