import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatSize, parseSize } from '../../src/support/sizes.js';

test.each(
  Object.entries({
    0: 0,
    '10MB': 1e7,
    '10 mb': 1e7,
    '1kB': 1000,
    '1KB': 1000,
    '1k': 1024,
    '2KiB': 2048,
    '1M': 2 ** 20,
    '1 gib': 2 ** 30,
    '1T': 2 ** 40,
    '1.5GB': 1.5e9,
    '1.1kB': 1100,
    '.5K': 512,
    '1e6': 1e6,
    '2.5E3': 2500,
    '1_000_000': 1e6,
    '1,000,000': 1e6,
    '32B': 32,
    '9007199254740991': 2 ** 53 - 1,
  }),
)('%s is %i bytes', (text, bytes) => expect(parseSize(text)).toBe(bytes));

test.each([
  ...[
    '1,5MB',
    '100.000',
    '1.000MB',
    '0,500MB',
    '1,00',
    '1.000.000',
    '-5',
    'ten',
    '',
    'MB',
    '1.5',
    '0.1K',
    '1e-1',
  ],
  ...['0x10', '1iB', '10MBs', '1__0', '1e999', '1e99', '9007199254740992', 'Infinity'],
])('%j is refused and quoted', (text) => expect(() => parseSize(text)).toThrow(`"${text}"`));

test('any count survives grouping', () => {
  fc.assert(
    fc.property(fc.maxSafeNat(), (count) => {
      expect(parseSize(count.toLocaleString('en'))).toBe(count);
    }),
  );
});

test('sizes print with three digits', () => {
  const texts = [0, 999, 999.6, 1234, 999_999, 26.25e6].map(formatSize);
  expect(texts).toEqual(['0 B', '999 B', '1.00 kB', '1.23 kB', '1.00 MB', '26.3 MB']);
});
