import type { Reading } from '../../formats/formats.js';
import { keptOfWord } from '../../formats/words.js';
import type { InputOptions } from '../../analysis/input/read-input.js';

export function lineOfReading(
  name: string,
  { form, compression, encoding = 'utf-8', skipped, column, wordBits }: Reading,
  wants: InputOptions['wants'],
): string {
  const words =
    wordBits && keptOfWord(wordBits, wants) === 'whole'
      ? `each ${wordBits}-bit word as little-endian bytes`
      : `the low 8 bits of each ${wordBits}-bit word`;
  const parts = [
    `Read ${name} as ${form}`,
    compression && `from ${compression}`,
    encoding !== 'utf-8' && `in ${encoding.toUpperCase()}`,
    column && `column ${column.number}${column.header ? ` (${column.header})` : ''}`,
    wordBits && words,
  ];
  return (
    parts.filter(Boolean).join(', ') +
    (skipped.length > 0 ? `; skipped ${skipped.join(' and ')}` : '')
  );
}

/** Says whether reading the file involved more than its format, such as skipping lines or choosing a column. */
export function hasNews({ skipped, compression, column, wordBits }: Reading): boolean {
  return Boolean(skipped.length > 0 || compression || column || wordBits);
}
