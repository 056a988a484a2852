import { describe } from 'vitest';
import { boundarySizes, CONDITIONERS, expectExact, SOURCES } from '../helpers/exact.js';
import { test } from '../helpers/test.js';

// The conditioners and sizes take turns here. The long suite runs every combination.
describe.concurrent('exactly the bytes of the second implementation', () => {
  for (const [turn, spec] of SOURCES.entries()) {
    const name = CONDITIONERS[turn % CONDITIONERS.length];
    const size = boundarySizes(spec, name)[turn % 9];
    test(`${spec.model} ${spec.source} ${name}, ${size} bytes`, async ({ plug }) => {
      await expectExact(await plug(spec.model), spec, name, size);
    });
  }
});
