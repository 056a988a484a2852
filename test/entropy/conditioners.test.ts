import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { ALGORITHMS, Conditioner } from '../../src/entropy/conditioners/conditioner.js';
import { CONDITIONER_NAMES } from '../../src/entropy/conditioners/names.js';
import { condition, noise } from '../helpers/reference.js';

describe.each(CONDITIONER_NAMES)('%s', (name) => {
  test('has a known answer that the second implementation gives too', () => {
    const counting = Buffer.from(Array.from({ length: 128 }, (_, index) => index));
    const { knownAnswer } = ALGORITHMS[name];
    const answer = condition(name, counting, 7).toString('hex');
    expect(answer.slice(0, knownAnswer.length)).toBe(knownAnswer);
    new Conditioner(name, 7).selfTest();
  });

  test('equals the second implementation for any cut of the input', () => {
    const cuts = fc.array(fc.nat(1500), { maxLength: 6 });
    fc.assert(
      fc.property(cuts, fc.constantFrom(1, 4, 6.4, 7, 7.3, 8), fc.nat(), (lengths, claim, seed) => {
        const parts = lengths.map((length, index) => noise(length, `${seed}/${index}`));
        const expected = condition(name, Buffer.concat(parts), claim);
        const conditioner = new Conditioner(name, claim);
        const output = Buffer.concat(parts.map((part) => conditioner.push(part)));
        expect(output.equals(expected)).toBe(true);
      }),
    );
  });

  test('fails its self-test when the algorithm is wrong', () => {
    const broken = { inputLength: 1, outputLength: 1, plain: (blocks) => blocks.reverse() };
    const spy = vi.spyOn(ALGORITHMS[name], 'create').mockReturnValue(broken);
    expect(() => new Conditioner(name, 7).selfTest()).toThrow(/known-answer/);
    spy.mockRestore();
  });
});
