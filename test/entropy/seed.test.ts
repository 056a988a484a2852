import { expect, test } from 'vitest';
import { deriveSeed, hashDf, seedSamples } from '../../src/entropy/seed.js';

const counting = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, i) => from + i);

test("Hash_df gives NIST's example", () => {
  expect(
    hashDf(Buffer.from([...counting(0, 0x36), ...counting(0x20, 0x27)]), 440).toString('hex'),
  ).toBe(
    'ab41cde437ab8b091ca7c5755d10f0110c1dbd462f226cfdabfbb04a8bcdef95167d84af64128c0d71f4d5b8c0edfbbe3df40448d2d8e1',
  );
});

test('a 256-bit seed at H = 7 has its known answer', () => {
  expect(deriveSeed(Buffer.from(counting(0, seedSamples(256, 7) - 1)), 256).toString('hex')).toBe(
    'bd33b4a99003592240a07febce742698a86807752ed6b0e0198d13511b0722b5',
  );
});
