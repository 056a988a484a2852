import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { GetrndError, usageError } from '../../support/errors.js';
import { AS_BYTES } from '../../formats/formats.js';
import { watching, type Chunks } from '../../formats/head.js';

// The patterns go past the magic numbers, so that random bytes match with a chance under 2^−36.
const GZIP = /^1f8b08[01].{9}0[024](0.|1[0-3]|ff)/;
const OTHERS = [
  { kind: 'zip', magic: /^504b0304..0[03]/, command: 'unzip -p' },
  { kind: 'bzip2', magic: /^425a683[1-9]314159265359/, command: 'bzip2 -dc' },
  { kind: 'xz', magic: /^fd377a585a00/, command: 'xz -dc' },
  { kind: 'zstd', magic: /^28b52ffd[02468ace][04]/, command: 'zstd -dc' },
  { kind: '7z', magic: /^377abcaf271c/, command: '7z e -so' },
  { kind: 'tar', magic: /^.{514}7573746172(00|20)/, command: 'tar -xOf' },
];

export function isGzip(head: Buffer): boolean {
  return GZIP.test(head.toString('hex', 0, 10));
}

export function refuseArchives(name: string, head: Buffer): void {
  const archive = OTHERS.find(({ magic }) => magic.test(head.toString('hex', 0, 264)));
  if (archive === undefined) return;
  const hint = `Unpack it, and pipe that in: ${archive.command} FILE | getrnd … ${AS_BYTES}`;
  throw usageError(`${name} is a ${archive.kind} file, not samples`, hint);
}

export async function* gunzip(name: string, chunks: Chunks): AsyncGenerator<Uint8Array> {
  let length = 0;
  let lengthLessZeros = 0;
  const input = watching(chunks, (chunk) => {
    const last = chunk.findLastIndex(Boolean);
    if (last >= 0) lengthLessZeros = length + last + 1;
    length += chunk.length;
  });
  const next = input.next.bind(input);
  const damaged = (why: string): GetrndError =>
    usageError(`${name} is a damaged gzip file: ${why}`, AS_BYTES);
  const source = Readable.from({ [Symbol.asyncIterator]: () => ({ next }) }, { objectMode: false });
  const inflater = createGunzip({ chunkSize: 1 << 18 });
  try {
    yield* pipeline(source, inflater, () => undefined);
    // zlib stops at a zero byte after a member, and would silently drop any data after it.
    while (lengthLessZeros <= inflater.bytesWritten) if ((await next()).done) return;
    throw damaged(`more follows the zeros after its first ${inflater.bytesWritten} bytes`);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') ? damaged(message) : cause;
  } finally {
    input.return(undefined).catch(() => undefined);
  }
}
