import { AS_BYTES, type Choices, type TextFormat } from '../formats.js';
import { bytesOfWord } from '../words.js';
import { BadText, most, refuse } from './form.js';
import type { Samples } from './samples.js';

/** How the values of a text are written, whatever lies between them. */
export interface Notation {
  format: TextFormat;
  name: string;
  /** What a value looks like, in range or not. */
  shape: RegExp;
  read(word: string, samples: Samples, endsLine: boolean): void;
  finish?(): void;
  givesBits?: boolean;
  /** Whether each value is a decimal byte. */
  isPlain?: boolean;
  /** If the digits run on from word to word: at what multiple of them a word may be cut. */
  unit?: number;
}

const DECIMAL = /^[+-]?\d+([.,]\d*)?(e[+-]?\d+)?$/i;
const HEX = /^(0x|\\x)?[\da-f]+$|^(\\x[\da-f]{2})+$/i;
const HEX_PAIRS = /^([\da-f]{2}[:-])+([\da-f]{2})?$/i;
const BITS = /^(0b(?=.))?[01]+$/;
const LONGEST_NUMBER = 32;
const WIDER = 'If the numbers are wider than a byte, give their width, such as --word-bits 16.';

/** A whole number in any notation. Three pairs of digits are a time or a date. */
export function isValue(word: string): boolean {
  if (HEX.test(word) || (word.length > 9 && HEX_PAIRS.test(word))) return true;
  return DECIMAL.test(word) && Number.isInteger(Number(word.replace(',', '.')));
}

/** From the values at the start of a text. The last of them may be the short end of a wrapped line. */
export function notationOf(values: string[], { format, wordBits }: Choices): Notation {
  if (format === 'decimal') return decimal(wordBits);
  if (format === 'hex') return hex(values, wordBits);
  if (format === 'bits') return bits(values, wordBits, true);
  const count = (pattern: RegExp): number => values.filter((word) => pattern.test(word)).length;
  // One odd value among many is a bad line, and no reason to read them all another way.
  const strays = Math.floor(values.length / 200);
  if (values.length - count(BITS) <= strays && count(/^0b$/) === 0) {
    refuseFewDecimals(values);
    return bits(values, wordBits, false);
  }
  if (values.length - count(DECIMAL) > strays || count(/^\de\d?$/i) > strays)
    return hex(values, wordBits);
  if (most(values, (word) => /^\d{21}/.test(word), 0.5))
    throw new BadText(
      'is a run of digits, which could be hex, or samples that happen to be digits',
      `For hex, add --input-format hex. ${AS_BYTES}`,
    );
  return decimal(wordBits);
}

function refuseFewDecimals(values: string[]): void {
  const kinds = [...new Set(values)];
  if (kinds.length <= 2 && kinds.some((word) => /^1..?$/.test(word)))
    throw new BadText(
      `holds only ${kinds.join(' and ')}, which could be decimal numbers or bits`,
      'Choose with --input-format decimal or --input-format bits.',
    );
}

function writeWord(value: bigint, size: number, samples: Samples): void {
  for (let at = 0; at < size; at++, value >>= 8n) samples.push(Number(value & 255n));
}

export function decimal(wordBits = 8): Notation {
  const [size, limit] = [bytesOfWord(wordBits), 1n << BigInt(wordBits)];
  const least = wordBits > 8 ? -limit / 2n : 0n;
  const valueOf = (word: string): bigint | undefined => {
    if (word.length > LONGEST_NUMBER || !DECIMAL.test(word)) return undefined;
    if (/^-?\d+$/.test(word)) return BigInt(word);
    const value = Number(word.replace(',', '.'));
    return Number.isSafeInteger(value) ? BigInt(value) : undefined;
  };
  return {
    format: 'decimal',
    name: 'decimal numbers',
    shape: DECIMAL,
    isPlain: wordBits === 8,
    read(word, samples) {
      if (wordBits === 8 && /^\d{1,3}$/.test(word) && +word < 256) return samples.push(+word);
      const value = valueOf(word);
      if (value === undefined || value < least || value >= limit) {
        const hint = value === undefined ? undefined : WIDER;
        refuse(word, `is not a whole number from ${least} to ${limit - 1n}`, hint);
      }
      writeWord(value, size, samples);
    },
  };
}

/** Numbers of one width each, whether or not their leading zeros are there. */
export function numbers(format: 'hex' | 'bits', width: number, asWords: boolean): Notation {
  const [shape, prefix] = format === 'hex' ? [/^(0x)?[\da-f]+$/i, '0x'] : [BITS, '0b'];
  const name = format === 'hex' ? 'hex' : 'binary';
  const size = bytesOfWord(width);
  return {
    format,
    name: asWords ? `${name} numbers` : `${width}-bit ${name} numbers without leading zeros`,
    shape,
    read(word, samples) {
      if (!shape.test(word)) refuse(word, `is not a ${name} number`);
      const value = BigInt(word.toLowerCase().startsWith(prefix) ? word : prefix + word);
      if (value >> BigInt(width) > 0n) refuse(word, `does not fit in ${width} bits`, WIDER);
      writeWord(value, size, samples);
      if (!asWords) samples.bytes.subarray(samples.length - size, samples.length).reverse();
    },
  };
}

const widest = (words: string[]): number =>
  words.reduce((width, word) => Math.max(width, word.length), 0);

/** Some are short, by no more than a number plausibly is, and none begins with a zero. */
function isUnpadded(digits: string[], digitBits: number): boolean {
  const width = widest(digits);
  const isLastWhole = digitBits === 4 && width % 2 === 0 && digits.at(-1)?.length === width - 1;
  const short = (isLastWhole ? digits : digits.slice(0, -1)).filter((word) => word.length < width);
  return (
    short.length > 0 &&
    !digits.some((word) => /^0./.test(word)) &&
    (width * digitBits <= 64 || short.every((word) => (width - word.length) * digitBits <= 32))
  );
}

function hex(values: string[], wordBits: number | undefined): Notation {
  const digits = values.map((word) => word.replace(/^0x/i, ''));
  const width = widest(digits);
  const isBare = digits.every((word) => /^[\da-f]+$/i.test(word));
  const isShort = isBare && isUnpadded(digits, 4);
  if (wordBits && isBare && (width > 2 || isShort) && width <= 2 * bytesOfWord(wordBits))
    return numbers('hex', wordBits, true);
  if (isBare && width === 1 && values[0] !== digits[0]) return numbers('hex', 8, false);
  return isShort && width % 2 === 0 ? numbers('hex', 4 * width, false) : hexDigits(width);
}

function hexDigits(wrapWidth: number): Notation {
  let nibble = '';
  return {
    format: 'hex',
    name: 'hex',
    shape: new RegExp(`${HEX.source}|${HEX_PAIRS.source}`, 'i'),
    unit: 2,
    read(word, samples, endsLine) {
      const bare = HEX_PAIRS.test(word)
        ? word.replace(/[:-]/g, '')
        : word.replace(/^0x(?=.$)/i, '0').replace(/^0x|\\x/gi, '');
      const digits = nibble + only(bare, /[^\da-f]/i, 'hex');
      // Only the wrapping of a long line may part the two digits of a byte.
      if (digits.length % 2 === 1 && !(endsLine && bare.length > 16 && bare.length >= wrapWidth))
        refuse(word, 'has an odd number of hex digits', WIDER);
      nibble = digits.slice(digits.length & ~1);
      samples.append(Buffer.from(digits, 'hex'));
    },
    finish: () => void (nibble === '' || refuse(nibble, 'is half a byte')),
  };
}

function bits(values: string[], wordBits: number | undefined, areSamples: boolean): Notation {
  const digits = values.map((word) => word.replace(/^0b/, ''));
  const width = widest(digits);
  const isShort = isUnpadded(digits, 1);
  if (wordBits && (width > 8 || isShort) && width <= wordBits)
    return numbers('bits', wordBits, true);
  if (isShort && width > 8 && width % 8 !== 0)
    throw new BadText(`holds binary numbers of ${width} bits without leading zeros`, WIDER);
  const padded = isShort ? Math.max(8, width) : 0;
  if (isShort && !areSamples) return numbers('bits', padded, false);
  return {
    format: 'bits',
    name: isShort ? `bits, ${padded} to a number without leading zeros` : 'bits',
    shape: BITS,
    givesBits: true,
    unit: 1,
    read(word, samples) {
      const bare = only(word.replace(/^0b(?=.)/, ''), /[^01]/, '0 or 1').padStart(padded, '0');
      for (let at = 0; at < bare.length; at++) samples.push(bare.charCodeAt(at) & 1);
    },
  };
}

export function only(word: string, stranger: RegExp, what: string): string {
  const at = word.search(stranger);
  return at < 0 ? word : refuse(word.slice(Math.max(0, at - 8)), `is not ${what}`);
}
