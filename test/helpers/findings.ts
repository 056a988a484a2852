import { expect } from 'vitest';
import type { Finding } from '../../src/index.js';

export const saying = (pattern: RegExp) => ({ message: expect.stringMatching(pattern) });

/** Matches a number that is within a share of `value`, by default a fifth. */
export const near = (value: number, share = 0.2) =>
  expect.toSatisfy((found: number) => Math.abs(found - value) <= share * Math.abs(value));

/** Checks that each number in what a finding measured is in a field: in bits, bytes or percent. */
export function expectFiguresInFields({ message, ...fields }: Finding): void {
  const numbers = JSON.stringify(fields).match(/-?[\d.]+(e-\d+)?/g) ?? [];
  const known = numbers
    .map(Number)
    .flatMap((value) => [value, value / 8, 100 * value, Math.floor(value), 8 * (value % 1)]);
  const measured = message
    .split(': ')[0]
    .replace(/0x\w+|modulo [\d,]+\d|[\d,]+x|is 1 in|are 1|from 0 as|\(bit.*?\)/g, '');
  for (const text of measured.match(/-?\d[\d,]*(\.\d+)?/g) ?? [])
    expect(known, `${text} in "${message}"`).toContainEqual(
      near(Number(text.replaceAll(',', '')), 1e-6),
    );
}
