import type { TextFormat } from '../../formats/formats.js';
import { base64 } from '../../formats/text/base64.js';
import { BadText, refuse } from '../../formats/text/form.js';
import { wordsOf } from '../../formats/text/list.js';
import { bitDigits, decimal, hexDigits, numbers } from '../../formats/text/notations.js';
import { SampleBuffer } from '../../formats/text/samples.js';
import { bytesOfWord } from '../../formats/words.js';
import { wipe } from '../../support/wipe.js';
import type { Decode, OnDecoded } from './generator.js';

/** Matches a line. One of over 1,024 characters is taken in pieces, cut at a separator if it has one. */
const LINE = /[^\r\n]{0,1023}[\r\n]|(?=[^]{1024})(?:[^]{0,1023}[ \t,;:]|[^]{1024})/gy;
/** Further blank lines in a row are misfits, or a stream of nothing else would be read for ever. */
const MOST_BLANK_LINES = 16;

/** Adds one word's bytes to `parsed`, or throws `BadText`. */
type ReadWord = (word: string, parsed: SampleBuffer, isAlone: boolean) => void;

/** Returns a decoder for samples that are printed as text. A line is used whole, or not at all. */
export function textDecoder(
  format: TextFormat,
  wordBits: number | undefined,
  onDecoded: OnDecoded,
  startsAtLine = false,
): Decode {
  const readWord = wordReader(format, wordBits);
  const wordSize = bytesOfWord(wordBits ?? 8);
  const parsed = new SampleBuffer();
  let unfinished = '';
  let hasSeenLineEnd = startsAtLine;
  let blankLines = 0;

  const readLine = (line: string): void => {
    const words = wordsOf(line);
    blankLines = words.length === 0 ? blankLines + 1 : 0;
    const lengthBefore = parsed.length;
    const samplesBefore = lengthBefore / wordSize;
    if (blankLines > MOST_BLANK_LINES) onDecoded(false, samplesBefore);
    if (blankLines > 0) return;
    try {
      for (const word of words) readWord(word, parsed, words.length === 1);
    } catch (error) {
      if (!(error instanceof BadText)) throw error;
      parsed.length = lengthBefore;
      return onDecoded(false, samplesBefore);
    }
    onDecoded(true, samplesBefore);
  };

  return (bytes) => {
    const text =
      unfinished + Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
    wipe(bytes);
    const lines = text.match(LINE) ?? [];
    unfinished = text.slice(lines.join('').length);
    // We may have joined the first line in its middle.
    for (const line of lines.slice(hasSeenLineEnd ? 0 : 1)) readLine(line);
    hasSeenLineEnd ||= lines.length > 0;
    const samples = new Uint8Array(parsed.length / wordSize);
    for (let at = 0; at < samples.length; at++) samples[at] = parsed.bytes[at * wordSize]!;
    wipe(parsed.bytes);
    parsed.length = 0;
    return samples;
  };
}

function wordReader(format: TextFormat, wordBits: number | undefined): ReadWord {
  if (format === 'base64') {
    const plan = base64({ lines: [], body: [] }, { format })!;
    // A banner's letters are valid base64 too. So accept only a line of one word, in whole groups of four.
    return (word, parsed, isAlone) =>
      isAlone && word.length % 4 === 0
        ? plan.read(word, parsed, true)
        : refuse(word, 'is no base64');
  }
  const number = format === 'decimal' ? decimal(wordBits) : numbers(format, wordBits ?? 8, true);
  const digits = format === 'hex' ? hexDigits(Infinity) : bitDigits({});
  const areNumbers = format === 'decimal' || wordBits !== undefined;
  // A board prints a byte under 16 as one hex digit.
  return (word, parsed) =>
    (areNumbers || word.length === 1 ? number : digits).read(word, parsed, false);
}
