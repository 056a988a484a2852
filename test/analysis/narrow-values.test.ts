import { expect, test } from 'vitest';
import { testRandomness } from '../../src/index.js';
import { noise } from '../helpers/reference.js';

const SOUND = noise(10_000);

test.for([
  ['dice', (byte) => 1 + (byte % 6), /values are 1 to 6/],
  ['nibbles', (byte) => byte & 15, /values are 0 to 15/],
  ['percentages', (byte) => byte % 100, /values are 0 to 99/],
  ['a bell curve', (byte, at) => (byte & 63) + (SOUND.at(-at) & 63), /not whole random bytes/],
] as const)('%s lack the top bit, but no port is blamed', async ([, change, cause]) => {
  const { findings } = await testRandomness(SOUND.map(change));
  const { message } = findings.find(({ kind }) => kind === 'missing-values');
  expect(message).toMatch(cause);
  expect(message).not.toMatch(/seven bits|port/);
});
