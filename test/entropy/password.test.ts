import { describe, expect, test } from 'vitest';
import { charactersOf } from '../../src/entropy/alphabet.js';
import { drawPasswords, planPasswords } from '../../src/entropy/password.js';
import { isEven, noise } from '../helpers/reference.js';

test.for([
  ['a-e0-3', 'abcde0123'],
  ['X-Za-c-e', 'XYZabcde'],
  ['-a-c_', '-abc_'],
  ['a-c-', 'abc-'],
  ['a-c-0', 'abc-0'],
  ['z-a', 'z-a'],
  ['A-z', 'A-z'],
  ['+-/', '+-/'],
  ['а-г', 'абвг'],
  ['ö-ù', 'öøù'],
  ['[:]', '[:]'],
])('the alphabet %s is %s', ([alphabet, characters]) => {
  expect(charactersOf(alphabet).join('')).toBe(characters);
});

test('a hyphen at the end makes no range with the symbols', () => {
  expect(charactersOf('ab-', true)).toHaveLength(34);
});

describe('each class', () => {
  const planOf = (alphabet: string, request) =>
    planPasswords({
      choices: charactersOf(alphabet),
      separator: '',
      count: 1,
      bits: 128,
      eachClass: true,
      ...request,
    });

  test('every allowed password is equally likely, and the bits count just those', async () => {
    const characters = [...'abA1'];
    const pairs = characters.flatMap((first) => characters.map((second) => first + second));
    const allowed = pairs
      .flatMap((first) => pairs.map((second) => first + second))
      .filter((password) => /[ab]/.test(password) && /A/.test(password) && /1/.test(password));
    const plan = planOf('abA1', { length: 4, count: 20_000 });
    let seed = 0;
    const passwords = await drawPasswords(plan, async (count) => noise(count, ++seed));
    expect(plan.bits).toBeCloseTo(Math.log2(allowed.length), 9);
    expect(new Set(passwords)).toEqual(new Set(allowed));
    expect([passwords.length, isEven(passwords, allowed.length)]).toEqual([20_000, true]);
  });

  test('a password grows until it holds the bits that were asked for', () => {
    expect(planOf('a1', { eachClass: false, bits: 8 }).length).toBe(8);
    expect(planOf('a1', { bits: 8 }).length).toBe(9);
    expect(planOf('aA1!', { bits: 1 }).length).toBe(4);
  });

  test('a demand that almost no password meets is refused', () => {
    expect(() => planOf('一-龥a1', { length: 3 })).toThrow('under 1 in 1,000');
  });
});
