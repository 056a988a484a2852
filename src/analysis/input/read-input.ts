import { fstatSync, statSync } from 'node:fs';
import { addAbortSignal, type Readable } from 'node:stream';
import { GetrndError, reasonOf } from '../../support/errors.js';
import type { BitOrder, InputFormat, TextFormat } from './formats.js';
import { openStream } from './open-stream.js';
import { encodingOf, recognise } from './recognise.js';
import { BadText, TextReader } from './text-readers.js';

const HEAD_BYTES = 4096;

export interface InputOptions {
  /** With none, plain bytes; anything that looks otherwise is refused by name. */
  format?: InputFormat;
  bitOrder: BitOrder;
  /** Whether bits are wanted one to a sample, or eight to a byte. */
  wants: 'samples' | 'bytes';
  signal: AbortSignal;
}

export interface Input {
  name: string;
  /** Known only for a regular file of plain bytes. */
  size?: number;
  chunks: AsyncIterable<Uint8Array>;
}

/** A file, or stdin as `-`. */
export function openInput(path: string, options: InputOptions): Input {
  const name = path === '-' ? 'stdin' : path;
  try {
    const stats = path === '-' ? fstatSync(0) : statSync(path);
    if (stats.isDirectory()) throw new GetrndError('usage', `${name} is a folder, not a file`);
    const stream = path === '-' ? process.stdin : openStream(path, stats);
    const size = stats.isFile() && (options.format ?? 'bin') === 'bin' ? stats.size : undefined;
    return {
      name,
      size,
      chunks: decode(name, withLongHead(name, addAbortSignal(options.signal, stream)), options),
    };
  } catch (error) {
    throw readError(name, error);
  }
}

function readError(name: string, cause: unknown): GetrndError {
  return cause instanceof GetrndError
    ? cause
    : new GetrndError('usage', `cannot read ${name}: ${reasonOf(cause)}`, undefined, { cause });
}

/** The first chunk is long enough to be recognised, however a pipe delivers it. */
async function* withLongHead(name: string, stream: Readable): AsyncGenerator<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      const bytes: Buffer = head === undefined ? chunk : Buffer.concat([head, chunk]);
      head = head !== undefined && bytes.length < HEAD_BYTES ? bytes : undefined;
      if (head === undefined) yield bytes;
    }
  } catch (error) {
    throw (error as Error).name === 'AbortError' ? error : readError(name, error);
  }
  if (head?.length === 0) throw new GetrndError('usage', `${name} is empty`);
  if (head !== undefined) yield head;
}

function decode(
  name: string,
  chunks: AsyncIterable<Buffer>,
  options: InputOptions,
): AsyncIterable<Uint8Array> {
  const { format, bitOrder, wants } = options;
  if (format === 'bin') return chunks;
  if (format === undefined) return refusingDisguises(name, chunks);
  if (format !== 'bits' && format !== 'packed') return readText(name, chunks, format);
  const bits =
    format === 'bits'
      ? readText(name, chunks, format)
      : unpack(refusingDisguises(name, chunks), bitOrder);
  return wants === 'samples' ? bits : pack(bits, format === 'bits' ? bitOrder : 'msb');
}

async function* refusingDisguises(
  name: string,
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<Uint8Array> {
  let isFirst = true;
  for await (const chunk of chunks) {
    const disguise = isFirst ? recognise(chunk.subarray(0, HEAD_BYTES)) : undefined;
    isFirst = false;
    if (disguise !== undefined) {
      const cure = disguise.isDamaged
        ? 'The bytes cannot be recovered: download them again with -o FILE.'
        : `Read it with --input-format ${disguise.format ?? 'hex, base64, decimal or bits'}.`;
      const hint = `${cure} To judge its bytes as they are, add --input-format bin.`;
      throw new GetrndError(
        'usage',
        `${name} looks like ${disguise.description}, not plain bytes`,
        hint,
      );
    }
    yield chunk;
  }
}

async function* readText(
  name: string,
  chunks: AsyncIterable<Buffer>,
  format: TextFormat,
): AsyncGenerator<Uint8Array> {
  const reader = new TextReader(format);
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    for await (const chunk of chunks) {
      decoder ??= new TextDecoder(encodingOf(chunk.subarray(0, HEAD_BYTES)));
      yield reader.push(decoder.decode(chunk, { stream: true }));
    }
    yield reader.push(decoder!.decode());
    yield reader.finish();
  } catch (error) {
    if (!(error instanceof BadText)) throw error;
    throw new GetrndError(
      'usage',
      `${name}, line ${reader.line}: ${error.message}`,
      'Mend that line, or choose another --input-format.',
    );
  }
}

async function* unpack(
  chunks: AsyncIterable<Uint8Array>,
  order: BitOrder,
): AsyncGenerator<Uint8Array> {
  const flip = order === 'msb' ? 7 : 0;
  for await (const bytes of chunks)
    yield new Uint8Array(8 * bytes.length).map(
      (_, at) => (bytes[at >> 3]! >> ((at & 7) ^ flip)) & 1,
    );
}

/** Up to seven last bits, which fill no byte, are left out. */
async function* pack(
  chunks: AsyncIterable<Uint8Array>,
  order: BitOrder,
): AsyncGenerator<Uint8Array> {
  const flip = order === 'msb' ? 7 : 0;
  let rest: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    const bits = Buffer.concat([rest, chunk]);
    const bytes = new Uint8Array(bits.length >> 3);
    for (let at = 0; at < 8 * bytes.length; at++) bytes[at >> 3]! |= bits[at]! << ((at & 7) ^ flip);
    rest = bits.subarray(8 * bytes.length);
    yield bytes;
  }
}
