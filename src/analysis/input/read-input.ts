import { addAbortSignal, type Readable } from 'node:stream';
import { GetrndError, reasonOf } from '../../support/errors.js';
import { grouped } from '../../support/sizes.js';
import { gunzip, isGzip, refuseArchives } from './archives.js';
import { bannerOf } from './banner.js';
import { pack, unpack } from './bits.js';
import { headerOf } from './containers.js';
import { AS_BYTES, quoted, type BitOrder, type Choices, type Reading } from './formats.js';
import { after, peek, type Chunks, type Peeked } from './head.js';
import { openStream } from './open-stream.js';
import { isText, manglingOf } from './recognise.js';
import { strayTextFinder } from './stray-text.js';
import { readText } from './text/read-text.js';
import { bytesOfWord, looksLikeWords, readWords } from './words.js';

const [HEAD_BYTES, TEXT_HEAD_BYTES] = [4096, 65_536];
const DEEPEST_GZIP = 4;

export interface InputOptions extends Choices {
  bitOrder: BitOrder;
  /** Whether a bit or a word is one sample, or they are wanted as bytes. */
  wants: 'samples' | 'bytes';
  /** No more than this will be taken, so no more is waited for. */
  most?: number;
  warn: (message: string) => void;
  signal: AbortSignal;
}

export interface Input {
  name: string;
  /** Known only for a regular file of plain bytes. */
  size?: number;
  chunks: Chunks;
  /** Undefined for plain bytes. */
  reading?: Reading;
  close(): void;
}

/** A file, or stdin as `-`. */
export async function openInput(path: string, options: InputOptions): Promise<Input> {
  const name = path === '-' ? 'stdin' : path;
  checkWordBits(options);
  let opened;
  try {
    opened = openStream(path, name);
  } catch (error) {
    throw readError(name, error);
  }
  try {
    const stream = addAbortSignal(options.signal, opened.stream);
    const input = await decodeInput(name, chunksOf(name, stream), options);
    return {
      ...input,
      size: input.reading ? undefined : opened.size,
      close: () => void stream.destroy(),
    };
  } catch (error) {
    opened.stream.destroy();
    throw error;
  }
}

function checkWordBits({ wordBits, wants, format }: InputOptions): void {
  if (wordBits === undefined) return;
  if (format === 'packed') throw new GetrndError('usage', 'packed bits have no --word-bits');
  if (wants === 'bytes' && ![16, 32, 64].includes(wordBits)) {
    const hint = 'Words of other widths do not fill their bytes: judge them with getrnd assess.';
    throw new GetrndError('usage', `test takes --word-bits 16, 32 or 64, not ${wordBits}`, hint);
  }
  if (wordBits < 9 || wordBits > 64)
    throw new GetrndError('usage', `--word-bits is 9 to 64, not ${wordBits}`);
}

function readError(name: string, cause: unknown): GetrndError {
  return cause instanceof GetrndError
    ? cause
    : new GetrndError('usage', `cannot read ${name}: ${reasonOf(cause)}`, undefined, { cause });
}

async function* chunksOf(name: string, stream: Readable): AsyncGenerator<Uint8Array> {
  try {
    yield* stream;
  } catch (error) {
    throw (error as Error).name === 'AbortError' ? error : readError(name, error);
  }
}

export async function decodeInput(
  name: string,
  raw: Chunks,
  options: InputOptions,
): Promise<Omit<Input, 'close'>> {
  const { format, bitOrder, wants, wordBits, signal } = options;
  const reading: Reading = { format: format ?? 'bin', form: 'bytes', skipped: [] };
  const start = await unwrap(name, raw, reading, format === 'bin');
  const isBinary = format === 'bin' || format === 'packed' || (!format && !isText(start.head));
  let chunks: Chunks;
  if (isBinary) {
    chunks = readBinary(name, start, reading, options);
    if (format === 'packed') {
      reading.form = 'eight 1-bit samples a byte';
      chunks = unpack(chunks, bitOrder);
      if (wants === 'bytes') chunks = pack(chunks, 'msb');
    }
  } else {
    const length = Math.max(HEAD_BYTES, Math.min(TEXT_HEAD_BYTES, options.most ?? Infinity));
    const text = readText(name, await peek(start.chunks, length), options, reading);
    const isPacked = text.givesBits && (wants === 'bytes' || wordBits !== undefined);
    chunks = isPacked ? pack(text.chunks, bitOrder) : text.chunks;
  }
  if (wordBits !== undefined) {
    reading.wordBits = wordBits;
    if (isBinary) reading.form = `little-endian words of ${bytesOfWord(wordBits)} bytes`;
    chunks = readWords(name, chunks, wordBits, wants === 'bytes' ? 'whole' : 'low byte');
  } else if (format !== 'packed') chunks = watchingForWords(name, chunks, options);
  const isPlain = reading.form === 'bytes' && !reading.compression && reading.skipped.length === 0;
  return { name, chunks: abortable(chunks, signal), reading: isPlain ? undefined : reading };
}

async function unwrap(name: string, raw: Chunks, reading: Reading, asIs: boolean): Promise<Peeked> {
  let start = await peek(raw, HEAD_BYTES);
  for (let depth = 0; !asIs && isGzip(start.head); depth++) {
    if (depth === DEEPEST_GZIP)
      throw new GetrndError('usage', `${name} is gzipped more than ${depth} times over`);
    reading.compression = 'gzip';
    start = await peek(gunzip(name, start.chunks), HEAD_BYTES);
  }
  if (start.head.length === 0) throw new GetrndError('usage', `${name} is empty`);
  if (!asIs) refuseArchives(name, start.head);
  return start;
}

function readBinary(
  name: string,
  { head, chunks }: Peeked,
  reading: Reading,
  options: InputOptions,
): Chunks {
  const { format, column } = options;
  if (column !== undefined) throw new GetrndError('usage', `${name} is binary: it has no columns`);
  if (format === 'bin') return chunks;
  if (isText(head)) {
    const hint = 'Leave out --input-format packed.';
    throw new GetrndError('usage', `${name} looks like text, not packed bits`, hint);
  }
  const mangling = manglingOf(head);
  if (mangling !== undefined) {
    const hint = `The bytes cannot be recovered: download them again with -o FILE. ${AS_BYTES}`;
    throw new GetrndError('usage', `${name} looks like ${mangling}, not plain bytes`, hint);
  }
  const skipped = lengthOfPreface(name, head, reading, options);
  const samples = skipped > 0 ? after(skipped, chunks) : chunks;
  return watchingForText(name, samples, head, skipped, options);
}

/** How many bytes come before the samples. */
function lengthOfPreface(
  name: string,
  head: Buffer,
  { skipped }: Reading,
  { wordBits, warn }: InputOptions,
): number {
  const header = headerOf(name, head, wordBits);
  if (header !== undefined) {
    skipped.push(`${header.kind} of ${header.length} bytes`);
    return header.length;
  }
  const banner = bannerOf(head);
  if (banner?.isCertain) {
    skipped.push(`a banner of ${banner.length} bytes, ${quoted(banner.text)}`);
    return banner.length;
  }
  if (banner !== undefined)
    warn(
      `${name} may begin with a line of text, but it is too short to be sure, and counts as samples; tail -c +${banner.length + 1} cuts it off`,
    );
  return 0;
}

async function* watchingForText(
  name: string,
  chunks: Chunks,
  head: Buffer,
  skipped: number,
  { warn }: InputOptions,
): AsyncGenerator<Uint8Array> {
  const findText = strayTextFinder(head.subarray(skipped));
  let isNamed = false;
  for await (const chunk of chunks) {
    const found = isNamed ? undefined : findText(chunk);
    if (found !== undefined) {
      isNamed = true;
      const place = grouped(skipped + found.at);
      warn(`${name} has text after ${place} bytes, ${quoted(found.text)}, which counts as samples`);
    }
    yield chunk;
  }
}

async function* watchingForWords(
  name: string,
  source: Chunks,
  { most = Infinity, warn }: InputOptions,
): AsyncGenerator<Uint8Array> {
  const { head, chunks } = await peek(source, Math.min(most, HEAD_BYTES));
  if (looksLikeWords(head))
    warn(
      `alternate bytes of ${name} differ as the halves of 16-bit words do; if they are words, add --word-bits 16`,
    );
  yield* chunks;
}

/** A gzip or a dump can give gigabytes between two reads of the file. */
async function* abortable(chunks: Chunks, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    signal.throwIfAborted();
    yield chunk;
  }
}
