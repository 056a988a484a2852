import { addAbortSignal, type Readable } from 'node:stream';
import { noticeAbort } from '../../support/abortable.js';
import { GetrndError, reasonOf, usageError } from '../../support/errors.js';
import { grouped } from '../../support/sizes.js';
import { unreadableText } from '../../formats/encoding.js';
import { gunzip, isGzip, refuseArchives } from './archives.js';
import { bannerOf } from './banner.js';
import { areBits, pack, unpack } from './bits.js';
import { containerOf, isContainer } from './containers.js';
import {
  AS_BYTES,
  quoted,
  type BitOrder,
  type Choices,
  type Reading,
} from '../../formats/formats.js';
import { peek, slice, watching, type Chunks, type Peeked } from '../../formats/head.js';
import { openInputStream } from '../../formats/open-stream.js';
import { isText, isUnreadableText, manglingOf } from './recognise.js';
import { strayTextFinder, type StrayText } from '../../formats/stray-text.js';
import { readTextSamples } from '../../formats/text/read-text.js';
import { bytesOfWord, keptOfWord, readWords } from '../../formats/words.js';
import { likelyWordBits } from './word-width.js';

const HEAD_BYTES = 4096;
const TEXT_HEAD_BYTES = 65_536;
const CONTAINER_HEAD_BYTES = 1 << 20;
const DEEPEST_GZIP = 4;

export interface InputOptions extends Choices {
  bitOrder: BitOrder;
  wants: NonNullable<Choices['wants']>;
  /** The most bytes that the caller will take, so that detection waits for no more. */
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
  /** The bits after the last whole byte, once the chunks have ended. */
  lastBits?: () => Uint8Array;
  close(): void;
}

/** Opens a file, or stdin for `-`, and decodes it into samples. */
export async function openInput(path: string, options: InputOptions): Promise<Input> {
  const name = path === '-' ? 'stdin' : path;
  checkWordBits(options);
  let opened: ReturnType<typeof openInputStream> | undefined;
  try {
    opened = openInputStream(path, name);
    const stream = addAbortSignal(options.signal, opened.stream);
    const input = await decodeInput(name, chunksOf(name, stream), options);
    const size = input.reading ? undefined : opened.size;
    return { ...input, size, close: () => stream.destroy() };
  } catch (error) {
    opened?.stream.destroy();
    throw opened ? error : readError(name, error);
  }
}

function checkWordBits({ wordBits, format }: InputOptions): void {
  if (wordBits === undefined) return;
  if (format === 'packed') throw usageError('packed bits have no --word-bits');
  if (wordBits < 9 || wordBits > 64) throw usageError(`--word-bits is 9 to 64, not ${wordBits}`);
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
  const { format, bitOrder, wants, most = Infinity, warn, signal } = options;
  const reading: Reading = {
    format: format ?? 'bin',
    form: 'bytes',
    skipped: [],
    wordBits: options.wordBits,
  };
  const start = await unwrap(name, raw, reading, format === 'bin');
  if (format !== 'bin' && isUnreadableText(start.head)) throw unreadableText(name, AS_BYTES);
  const looksBinary = isContainer(start.head) || !isText(start.head);
  const isBinary = format ? format === 'bin' || format === 'packed' : looksBinary;
  const textHead = Math.max(HEAD_BYTES, Math.min(TEXT_HEAD_BYTES, most));
  let { chunks, givesBits } = isBinary
    ? { chunks: await readBinary(name, start, reading, options), givesBits: format === 'packed' }
    : readTextSamples(name, await peek(start.chunks, textHead), options, reading);
  // A gzip or a dump can expand to gigabytes between two reads of the file.
  chunks = watching(chunks, () => noticeAbort(signal));
  const { wordBits } = reading;
  if (format === 'packed') {
    chunks = unpack(chunks, bitOrder);
    reading.form = 'eight 1-bit samples a byte';
  } else if (wordBits === undefined && !givesBits) {
    const { head, chunks: all } = await peek(chunks, Math.min(most, HEAD_BYTES));
    chunks = all;
    givesBits = isBinary && !format && areBits(head) && head.includes(0) && head.includes(1);
    const width = likelyWordBits(head);
    if (givesBits && wants === 'bytes') reading.form = 'one bit a byte';
    else if (width)
      warn(
        `bytes of ${name} differ by their place as those of ${width}-bit words do; if they are words, add --word-bits ${width}`,
      );
  }
  let rest: Uint8Array = new Uint8Array(0);
  if (givesBits && (wants === 'bytes' || wordBits !== undefined))
    chunks = pack(name, chunks, format === 'packed' ? 'msb' : bitOrder, (bits) => {
      rest = bits;
    });
  if (wordBits !== undefined) {
    if (isBinary) reading.form = `little-endian words of ${bytesOfWord(wordBits)} bytes`;
    chunks = readWords(name, chunks, wordBits, keptOfWord(wordBits, wants), warn);
  }
  const isPlain = reading.form === 'bytes' && !reading.compression && reading.skipped.length === 0;
  return { name, chunks, reading: isPlain ? undefined : reading, lastBits: () => rest };
}

async function unwrap(name: string, raw: Chunks, reading: Reading, asIs: boolean): Promise<Peeked> {
  let start = await peek(raw, HEAD_BYTES);
  for (let depth = 0; !asIs && isGzip(start.head); depth++) {
    if (depth === DEEPEST_GZIP)
      throw usageError(`${name} is gzipped more than ${depth} times over`);
    reading.compression = 'gzip';
    start = await peek(gunzip(name, start.chunks), HEAD_BYTES);
  }
  if (start.head.length === 0) throw usageError(`${name} is empty`);
  if (!asIs) refuseArchives(name, start.head);
  return start;
}

async function readBinary(
  name: string,
  { head, chunks }: Peeked,
  reading: Reading,
  { format, column, warn }: InputOptions,
): Promise<Chunks> {
  if (column !== undefined) throw usageError(`${name} is binary: it has no columns`);
  if (format === 'bin') return chunks;
  if (isContainer(head)) {
    const whole = await peek(chunks, CONTAINER_HEAD_BYTES);
    const { kind, start, length, wordBits } = containerOf(name, whole.head, reading.wordBits);
    reading.skipped.push(`${kind} of ${start} bytes`);
    reading.wordBits ??= wordBits;
    return slice(whole.chunks, start, length);
  }
  if (isText(head)) {
    const hint = 'Leave out --input-format packed.';
    throw usageError(`${name} looks like text, not packed bits`, hint);
  }
  const mangling = manglingOf(head);
  if (mangling !== undefined) {
    const hint = `The bytes cannot be recovered: download them again with -o FILE. ${AS_BYTES}`;
    throw usageError(`${name} looks like ${mangling}, not plain bytes`, hint);
  }
  const banner = bannerOf(head);
  const start = banner?.isCertain ? banner.length : 0;
  if (start > 0) reading.skipped.push(`a banner of ${start} bytes, ${quoted(banner!.text)}`);
  else if (banner)
    warn(
      `${name} may begin with a line of text, but it is too short to be sure, and counts as samples; tail -c +${banner.length + 1} cuts it off`,
    );
  const findText = strayTextFinder(head.subarray(start));
  let found: StrayText | undefined;
  return watching(slice(chunks, start), (chunk) => {
    if (found) return;
    found = findText(chunk);
    if (found)
      warn(
        `${name} has text after ${grouped(start + found.at)} bytes, ${quoted(found.text)}, which counts as samples`,
      );
  });
}
