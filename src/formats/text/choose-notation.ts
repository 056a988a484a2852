import { AS_BYTES, quoted, type Choices } from '../formats.js';
import { bytesOfWord } from '../words.js';
import { BadText } from './form.js';
import { most } from './lines.js';
import { bitDigits, BITS, DECIMAL, decimal, FLOAT_BIT, hexDigits } from './notations.js';
import { isValue, numbers, widthAdvice, type Notation } from './notations.js';

/** Returns how many values may fail to fit a notation before another is chosen. They are reported as bad lines. */
const outliersAmong = (values: string[]): number => Math.floor(values.length / 200);

/** Chooses a notation from a text's first values, the last of which may be cut short. */
export function notationOf(words: string[], choices: Choices): Notation {
  const { format, wordBits } = choices;
  if (format === undefined) refuseFractions(words);
  const values = words.filter(isValue);
  // Take the second largest, as the largest may be two values that have run together.
  const large = Float64Array.from(values, (word) => Math.abs(Number(word)) || 0)
    .sort()
    .at(-2 - outliersAmong(values));
  const advice = widthAdvice(Math.log2((large ?? 0) + 1), wordBits);
  if (format === 'decimal' || (!format && values.length === 0))
    return decimal(wordBits, false, advice);
  if (format === 'hex') return hex(values, choices);
  if (format === 'bits') return bits(values, wordBits, true);
  const count = (pattern: RegExp): number => values.filter((word) => pattern.test(word)).length;
  const outliers = outliersAmong(values);
  const areFloatBits = count(FLOAT_BIT) + count(/^[01]$/) === values.length && count(/^1/) > 0;
  if (areFloatBits || (values.length - count(BITS) <= outliers && count(/^0b$/) === 0)) {
    refuseOtherThanBits(values);
    return bits(values, wordBits, false);
  }
  if (values.length - count(DECIMAL) > outliers || count(/^\de\d?$/i) > outliers)
    return hex(values, choices);
  if (most(values, (word) => /^\d{21}/.test(word), 0.5))
    throw new BadText(
      'is a run of digits, which could be hex, or samples that happen to be digits',
      `For hex, add --input-format hex. ${AS_BYTES}`,
    );
  if (isOctal(values, /^[0-3][0-7]{2}$/)) return numbers('octal', wordBits ?? 8, true);
  if (isOctal(values, /^[01][0-7]{5}$/)) return numbers('octal', wordBits ?? 16, true);
  return decimal(wordBits, wordBits === undefined && areSignedBytes(values), advice);
}

export function refuseFractions(words: string[]): void {
  const fractions = words.filter((word) => DECIMAL.test(word) && !isValue(word));
  if (fractions.length > words.length / 5)
    throw new BadText(
      `holds fractions${fractions[0]!.includes(',') ? ' with a decimal comma' : ''}, such as ${quoted(fractions[0]!)}`,
      'Save the samples as whole numbers, before they are scaled.',
    );
}

function refuseOtherThanBits(values: string[]): void {
  const kinds = [...new Set(values)];
  if (kinds.length <= 2 && kinds.some((word) => /^1[01]{1,2}$/.test(word)))
    throw new BadText(
      `holds only ${kinds.join(' and ')}, which could be decimal numbers or bits`,
      'Choose with --input-format decimal or --input-format bits.',
    );
  const ones = values.join('').replaceAll('0', '').length;
  const withOnes = values.filter((word) => word.includes('1'));
  const areAll = (shape: RegExp): boolean => most(withOnes, (word) => shape.test(word), 0.98);
  if (ones >= 32 && areAll(/^(0[01])+$/) && !areAll(/^(0{7}[01])+$/))
    throw new BadText(
      'could be 1-bit samples in hex, or bits of which every other one is 0',
      'Choose with --input-format hex or --input-format bits.',
    );
}

/** Detects od's padded octal. Decimal data that has 07, 10 and 11 would also have 08 and 09. */
function isOctal(values: string[], shape: RegExp): boolean {
  if (values.length < 200 || !values.every((word) => shape.test(word))) return false;
  const kinds = new Set(values.map((word) => parseInt(word.slice(-2), 8)));
  return (
    values.some((word) => word.startsWith('0')) &&
    [...kinds].some((number) => number % 8 === 0 && kinds.has(number - 1) && kinds.has(number + 1))
  );
}

/** Detects signed bytes. It takes three negative values, as a lone -1 often marks a missing sample. */
function areSignedBytes(values: string[]): boolean {
  const negatives = values.filter((word) => word.startsWith('-'));
  const tooWide = values.filter((word) => !(Math.abs(Number(word) + 0.5) < 128));
  return new Set(negatives).size > 2 && tooWide.length <= outliersAmong(values);
}

/** Returns the longest value's length, ignoring a few outliers such as joined lines. */
function widthOf(digits: string[]): number {
  const widths = digits.map((word) => word.length).sort((a, b) => b - a);
  return widths[outliersAmong(digits)] ?? 0;
}

/** Detects numbers without leading zeros: their lengths vary a little, and none starts with 0. */
function isUnpadded(digits: string[], width: number, digitBits: number): boolean {
  const isLastWhole = digitBits === 4 && width % 2 === 0 && digits.at(-1)?.length === width - 1;
  const short = (isLastWhole ? digits : digits.slice(0, -1)).filter((word) => word.length < width);
  return (
    (short.length > 0 || (width > 1 && digits.some((word) => word.length > width))) &&
    !digits.some((word) => /^0./.test(word)) &&
    (width * digitBits <= 64 || short.every((word) => (width - word.length) * digitBits <= 32))
  );
}

function hex(values: string[], { wordBits, wants }: Choices): Notation {
  const digits = values.map((word) => word.replace(/^0x/i, ''));
  const width = widthOf(digits);
  const isBare = digits.every((word) => /^[\da-f]+$/i.test(word));
  const isShort = isBare && (width === 1 || isUnpadded(digits, width, 4));
  if (wordBits && isBare && (width > 2 || isShort) && width <= 2 * bytesOfWord(wordBits))
    return numbers('hex', wordBits, true);
  const notation =
    isShort && (width === 1 ? wants !== 'bytes' : width % 2 === 0)
      ? numbers('hex', Math.max(8, 4 * width), false)
      : hexDigits(width);
  // The narrower shape keeps a title such as ADC from being read as a value.
  return isBare && width <= 2 ? { ...notation, shape: /^(0x)?[\da-f]{1,2}$/i } : notation;
}

function bits(values: string[], wordBits: number | undefined, isNamed: boolean): Notation {
  const digits = values.map((word) => (FLOAT_BIT.test(word) ? word[0]! : word.replace(/^0b/, '')));
  const width = widthOf(digits);
  const isShort = isUnpadded(digits, width, 1);
  if (wordBits && (width > 8 || isShort) && width <= wordBits)
    return numbers('bits', wordBits, true);
  if (isShort && width > 8 && width % 8 !== 0)
    throw new BadText(
      `holds binary numbers of ${width} bits without leading zeros`,
      widthAdvice(width, wordBits),
    );
  if (!isShort) return bitDigits({ single: width === 1 });
  const padded = Math.max(8, width);
  return isNamed ? bitDigits({ width: padded }) : numbers('bits', padded, false);
}
