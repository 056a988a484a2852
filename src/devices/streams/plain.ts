import { bytesOfWord } from '../../formats/words.js';
import { usageError } from '../../support/errors.js';
import type { StreamFormat } from './format.js';
import { CAUTIOUS, type StreamGenerator, type StreamSpec } from './generator.js';
import { textDecoder } from './text.js';
import { wordDecoder } from './words.js';

/** Assumed, until it has been measured. */
const BYTES_PER_SECOND = 100_000;
/** About the length of a printed number, with its line's end. */
const CHARACTERS_A_SAMPLE = 4;

/** Describes a stream of unknown kind. It is sent nothing, and its owner must give its claim. */
export function plainStream(minEntropy: number | undefined): StreamGenerator {
  if (minEntropy === undefined) {
    const hint = 'Measure it with "getrnd assess" and the same -d, and claim less than that.';
    throw usageError('a stream needs --min-entropy: nothing is known of it', hint);
  }
  return {
    name: 'stream',
    model: 'stream',
    bytesPerSecond: BYTES_PER_SECOND,
    sources: { combined: { ...CAUTIOUS, minEntropy, mayBeNarrow: true } },
    note: 'getrnd cannot tell where these bytes come from, and its tests pass software randomness and whitened bytes alike',
  };
}

/** Returns the part of a stream's description that turns its bytes into samples. */
export function decodingOf(
  { inputFormat = 'bin', wordBits }: StreamFormat,
  startsAtLine = false,
): Partial<StreamSpec> {
  if (inputFormat !== 'bin') {
    const width = wordBits ? ` --word-bits ${wordBits}` : '';
    return {
      createDecoder: (onDecoded) => textDecoder(inputFormat, wordBits, onDecoded, startsAtLine),
      width: CHARACTERS_A_SAMPLE,
      misfits: `lines that do not fit --input-format ${inputFormat}${width}`,
    };
  }
  if (wordBits === undefined) return {};
  return {
    createDecoder: (onDecoded) => wordDecoder(wordBits, onDecoded),
    width: bytesOfWord(wordBits),
    misfits: `words that do not fit --word-bits ${wordBits}`,
  };
}
