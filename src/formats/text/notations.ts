import type { TextFormat } from '../formats.js';
import { bytesOfWord } from '../words.js';
import { refuse, refuseCut } from './form.js';
import type { SampleBuffer } from './samples.js';

/** How each value of a text is written, apart from the separators. */
export interface Notation {
  format: TextFormat;
  name: string;
  /** What a value looks like, in range or not. */
  shape: RegExp;
  read(word: string, samples: SampleBuffer, endsLine: boolean): void;
  finish?: () => void;
  givesBits?: boolean;
  /** Set if a run of decimal digits is an unsigned word of this many bits, at most 32. */
  decimalBits?: number | undefined;
  /** Says whether the next pair of hex digits is a byte. Only hex has it. */
  isAtWholeByte?: () => boolean;
  /** Set if digits run on across words: a word may be split at a multiple of this many. */
  unit?: number;
}

export const DECIMAL = /^[+-]?\d+([.,]\d*)?(e[+-]?\d+)?$/i;
const HEX = /^(0x|\\x)?[\da-f]+$|^(\\x[\da-f]{2})+$/i;
/** Matches groups of two or four hex digits with one mark between them. The last may be cut short. */
const HEX_GROUPS =
  /^(?=\w+?(?<mark>[-:._/]))(?:(?:[\da-f]{2}\k<mark>)+[\da-f]{0,2}|(?:[\da-f]{4}\k<mark>)+[\da-f]{0,4})$/i;
export const BITS = /^(0b(?=.))?[01]+$/;
export const FLOAT_BIT = /^[01]([.,]0*(e[+-]?0+)?|e[+-]0+)$/i;
const LONGEST_NUMBER = 32;

/** Returns a hint to use --word-bits, if numbers of `bits` bits are wider than the current width. */
export function widthAdvice(bits: number, wordBits = 8): string | undefined {
  const width = [12, 16, 32, 64].find((one) => one >= bits);
  return width && bits > wordBits
    ? `If the numbers are words of ${width} bits, add --word-bits ${width}.`
    : undefined;
}

/** Checks for a whole number in any notation. Three pairs of digits are a time or a date. */
export function isValue(word: string): boolean {
  if (HEX.test(word) || (word.length > 9 && HEX_GROUPS.test(word))) return true;
  return DECIMAL.test(word) && Number.isInteger(Number(word.replace(',', '.')));
}

function writeWord(value: bigint, size: number, samples: SampleBuffer): void {
  for (let at = 0; at < size; at++) {
    samples.push(Number(value & 255n));
    value >>= 8n;
  }
}

/** Checks for a float such as 1.2345e+9, which has lost its low digits. 1.2e+9 may be exact. */
function isRounded(word: string): boolean {
  const [, fraction = '', exponent] = /[.,](\d{4,})e\+?(\d+)$/i.exec(word) ?? [];
  return Number(exponent) > fraction.length;
}

/** Returns the decimal notation. Words may always be negative; bytes only if `signed`. */
export function decimal(wordBits = 8, signed = false, advice?: string): Notation {
  const size = bytesOfWord(wordBits);
  const span = 1n << BigInt(wordBits);
  const least = signed || wordBits > 8 ? -span / 2n : 0n;
  const limit = signed ? span / 2n : span;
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
    decimalBits: !signed && wordBits <= 32 ? wordBits : undefined,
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

export const BASES = {
  hex: { format: 'hex', name: 'hex', shape: /^(0x)?[\da-f]+$/i, prefix: '0x' },
  bits: { format: 'bits', name: 'binary', shape: BITS, prefix: '0b' },
  octal: { format: 'decimal', name: 'octal', shape: /^[0-7]+$/, prefix: '0o' },
  decimal: { format: 'decimal', name: 'decimal', shape: /^\d+$/, prefix: '' },
} as const;

/** Returns a notation for numbers of `width` bits, with or without leading zeros. */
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

/** Returns a notation for hex digits, two to a byte. With a `wrapWidth` of 1, each stands alone. */
export function hexDigits(wrapWidth: number): Notation {
  const isSingle = wrapWidth === 1;
  const advice = wrapWidth % 2 ? widthAdvice(4 * wrapWidth) : undefined;
  let nibble = '';
  return {
    format: 'hex',
    name: isSingle ? 'single hex digits, two to a byte' : 'hex',
    shape: new RegExp(`${HEX.source}|${HEX_GROUPS.source}`, 'i'),
    unit: 2,
    isAtWholeByte: () => !isSingle && nibble === '',
    read(word, samples, endsLine) {
      const bare = HEX_GROUPS.test(word)
        ? word.replace(/[\W_]/g, '')
        : word.replace(/^0x(?=.$)/i, isSingle ? '' : '0').replace(/^0x|\\x/gi, '');
      const digits = nibble + only(bare, /[^\da-f]/i, 'hex');
      if (isSingle && bare.length > 1) refuse(word, 'is not one digit, as the other values are');
      nibble = digits.slice(digits.length & ~1);
      samples.append(Buffer.from(digits, 'hex'));
      // A byte's two digits may be split only where a long line wraps.
      const isWrapped = endsLine && bare.length > 16 && bare.length >= wrapWidth;
      if (nibble === '' || isSingle || isWrapped) return;
      nibble = '';
      (endsLine ? refuseCut : refuse)(word, 'has an odd number of hex digits', advice);
    },
    finish() {
      if (nibble !== '') refuseCut(nibble, 'is half a byte');
    },
  };
}

/** Returns a notation for runs of bits, each padded to `width`, or for `single` bits. */
export function bitDigits({ width = 0, single = false }): Notation {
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

export function only(word: string, invalid: RegExp, what: string): string {
  const at = word.search(invalid);
  return at < 0 ? word : refuse(word.slice(Math.max(0, at - 8)), `is not ${what}`);
}
