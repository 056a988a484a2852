import fc from 'fast-check';
import { expect, test } from 'vitest';
import { joinIntegers } from '../../src/cli/views/integers.js';

const EDGES = [0, -1, 10, 999_999_999, 1e9, -1e9, 5_000_000_007, 2 ** 31, -(2 ** 53 - 1)];

test('joinIntegers writes what join does, for integers of any size', () => {
  const integer = fc.oneof(fc.maxSafeInteger(), fc.integer(), fc.constantFrom(...EDGES));
  fc.assert(
    fc.property(fc.array(integer), fc.constantFrom(' ', ','), (integers, separator) => {
      expect(String(joinIntegers(integers, separator))).toBe(integers.join(separator));
    }),
  );
});
