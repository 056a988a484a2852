import type { TextFormat } from '../formats.js';
import { bytesOfWord } from '../words.js';
import { refuse } from './form.js';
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

export const DECIMAL = /^[+-]?\d+([.,]\d*)?(e[+-]?\d+)?$/i;
const HEX = /^(0x|\\x)?[\da-f]+$|^(\\x[\da-f]{2})+$/i;
const HEX_PAIRS = /^([\da-f]{2}[:-])+([\da-f]{2})?$/i;
export const BITS = /^(0b(?=.))?[01]+$/;
export const FLOAT_BIT = /^[01]([.,]0*(e[+-]?0+)?|e[+-]0+)$/i;
const LONGEST_NUMBER = 32;

/** For numbers of so many bits, if they are wider than they are being read. */
export function widthAdvice(bits: number, wordBits = 8): string | undefined {
  const width = [16, 32, 64].find((one) => one >= bits);
  return width && bits > wordBits
    ? `If the numbers are words of ${width} bits, add --word-bits ${width}.`
    : undefined;
}

/** A whole number in any notation. Three pairs of digits are a time or a date. */
export function isValue(word: string): boolean {
  if (HEX.test(word) || (word.length > 9 && HEX_PAIRS.test(word))) return true;
  return DECIMAL.test(word) && Number.isInteger(Number(word.replace(',', '.')));
}

function writeWord(value: bigint, size: number, samples: Samples): void {
  for (let at = 0; at < size; at++, value >>= 8n) samples.push(Number(value & 255n));
}

/** A float whose digits end before its units do. Round numbers are printed shorter. */
function isRounded(word: string): boolean {
  const [, fraction = '', exponent] = /[.,](\d{4,})e\+?(\d+)$/i.exec(word) ?? [];
  return Number(exponent) > fraction.length;
}

/** Words may be negative or not; bytes only if they are `signed`. */
export function decimal(wordBits = 8, signed = false, advice?: string): Notation {
  const [size, span] = [bytesOfWord(wordBits), 1n << BigInt(wordBits)];
  const [least, limit] = [signed || wordBits > 8 ? -span / 2n : 0n, signed ? span / 2n : span];
  const valueOf = (word: string): bigint | undefined => {
    if (word.length > LONGEST_NUMBER || !DECIMAL.test(word)) return undefined;
    if (/^-?\d+$/.test(word)) return BigInt(word);
    const value = Number(word.replace(',', '.'));
    return Number.isSafeInteger(value) ? BigInt(value) : undefined;
  };
  return {
    format: 'decimal',
    name: signed ? 'signed decimal bytes' : 'decimal numbers',
    shape: DECIMAL,
    isPlain: wordBits === 8 && !signed,
    read(word, samples) {
      if (wordBits === 8 && /^\d{1,3}$/.test(word) && +word < limit) return samples.push(+word);
      if (isRounded(word))
        refuse(word, 'has lost its last digits', 'Save the samples again, as whole numbers.');
      const value = valueOf(word);
      if (value === undefined || value < least || value >= limit) {
        const hint = value === undefined ? undefined : advice;
        refuse(word, `is not a whole number from ${least} to ${limit - 1n}`, hint);
      }
      writeWord(value, size, samples);
    },
  };
}

const BASES = {
  hex: { format: 'hex', name: 'hex', shape: /^(0x)?[\da-f]+$/i, prefix: '0x' },
  bits: { format: 'bits', name: 'binary', shape: BITS, prefix: '0b' },
  octal: { format: 'decimal', name: 'octal', shape: /^[0-7]+$/, prefix: '0o' },
} as const;

/** Numbers of one width each, whether or not their leading zeros are there. */
export function numbers(base: keyof typeof BASES, width: number, asWords: boolean): Notation {
  const { format, name, shape, prefix } = BASES[base];
  const size = bytesOfWord(width);
  return {
    format,
    name: asWords ? `${name} numbers` : `${width}-bit ${name} numbers without leading zeros`,
    shape,
    read(word, samples) {
      if (!shape.test(word)) refuse(word, `is not a number in ${name}`);
      const value = BigInt(word.toLowerCase().startsWith(prefix) ? word : prefix + word);
      if (value >> BigInt(width) > 0n) refuse(word, `does not fit in ${width} bits`);
      writeWord(value, size, samples);
      if (!asWords) samples.bytes.subarray(samples.length - size, samples.length).reverse();
    },
  };
}

export function hexDigits(wrapWidth: number): Notation {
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
        refuse(
          word,
          'has an odd number of hex digits',
          wrapWidth % 2 ? widthAdvice(4 * wrapWidth) : undefined,
        );
      nibble = digits.slice(digits.length & ~1);
      samples.append(Buffer.from(digits, 'hex'));
    },
    finish: () => void (nibble === '' || refuse(nibble, 'is half a byte')),
  };
}

/** Runs of bits, each padded to `width`; or, if they are `single`, one bit a value. */
export function bitDigits({
  width = 0,
  single = false,
}: {
  width?: number;
  single?: boolean;
}): Notation {
  return {
    format: 'bits',
    name: width > 0 ? `bits, ${width} to a number without leading zeros` : 'bits',
    shape: new RegExp(`${single ? '^(0b)?[01]$' : BITS.source}|${FLOAT_BIT.source}`, 'i'),
    givesBits: true,
    unit: 1,
    read(word, samples) {
      const digits = FLOAT_BIT.test(word) ? word[0]! : word.replace(/^0b(?=.)/, '');
      const bare = only(digits, /[^01]/, '0 or 1').padStart(width, '0');
      if (single && bare.length > 1) refuse(word, 'is not one bit, as the other values are');
      for (let at = 0; at < bare.length; at++) samples.push(bare.charCodeAt(at) & 1);
    },
  };
}

export function only(word: string, stranger: RegExp, what: string): string {
  const at = word.search(stranger);
  return at < 0 ? word : refuse(word.slice(Math.max(0, at - 8)), `is not ${what}`);
}
