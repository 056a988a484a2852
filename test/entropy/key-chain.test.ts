import { expect, test } from 'vitest';
import { hashDf, KeyChain, keySelfTest, samplesFor } from '../../src/entropy/key-chain.js';
import { keyOf, noise } from '../helpers/reference.js';

const counting = (from: number, to: number) =>
  Buffer.from(Array.from({ length: to - from + 1 }, (_, i) => from + i));

test("Hash_df gives NIST's example", () => {
  expect(hashDf([counting(0, 0x36), counting(0x20, 0x27)], 440).toString('hex')).toBe(
    'ab41cde437ab8b091ca7c5755d10f0110c1dbd462f226cfdabfbb04a8bcdef95167d84af64128c0d71f4d5b8c0edfbbe3df40448d2d8e1',
  );
});

test('the known answer is that of the second implementation', () => {
  const [samples, system] = [counting(0, 45), counting(0, 31).toString('hex')];
  const key = keyOf([counting(0, 255)], Buffer.concat([samples, samples]), 512, 7, system);
  expect(key.toString('hex', 32)).toBe(
    'c8ce6eb094f30d3adaf96c966afb8fdbf0430e005ee02ab9725c3d19d11d431c',
  );
  expect(keySelfTest).not.toThrow();
});

test.for([
  [8, 7],
  [64, 0.5],
  [136, 4],
  [256, 6],
])('a block of %i bits at a claim of %d is that of the second implementation', ([bits, claim]) => {
  const [replies, samples, system] = [[noise(16_000, 1), noise(99, 2)], noise(999), noise(32, 3)];
  const chain = new KeyChain();
  for (const reply of replies) chain.absorb(reply);
  expect(chain.nextBlock(samples.subarray(0, samplesFor(claim)), system, bits)).toEqual(
    keyOf(replies, samples, bits, claim, system.toString('hex')),
  );
});
