import type { InputFormat, Reading } from '../../analysis/input/formats.js';
import type { InputOptions } from '../../analysis/input/read-input.js';

export function lineOfReading(
  name: string,
  { form, compression, encoding = 'utf-8', skipped, column, wordBits }: Reading,
  wants: InputOptions['wants'],
): string {
  const words =
    wants === 'bytes'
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

/** Returns `reading` for the JSON, unless it only repeats what --input-format said. */
export function newsOf(
  reading: Reading | undefined,
  named: InputFormat | undefined,
): Reading | undefined {
  if (reading === undefined || named === undefined) return reading;
  const { skipped, compression, column, wordBits } = reading;
  return skipped.length > 0 || compression || column || wordBits ? reading : undefined;
}
