import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { wasmScanner } from '../../src/entropy/health/wasm-scan.js';
import { plainScanner } from '../../src/entropy/health/scan.js';
import { shortStretch, stretchRule } from '../../src/entropy/health/short-stretch.js';
import { newWasm } from '../../src/wasm/load.js';
import { noise } from '../helpers/reference.js';
import { guessable, sourceOf } from '../helpers/sources.js';

const REPLY = 4099;
const SCANNERS = { plain: plainScanner, kernel: () => wasmScanner(newWasm()) };

/** The byte at each of 64 places, from its place and a random bit. */
const DEAD_STRETCHES = {
  'a settling curve': (t) => 900 * Math.exp(-t / 40),
  'a ringing curve': (t) => 128 + 100 * Math.exp(-t / 60) * Math.cos(t / 9),
  'a curve with a bit of jitter': (t, bit) => 300 * Math.exp(-t / 40) + bit,
  'a loud hum': (t) => 4000 + 2100 * Math.sin(t / 53),
  'a stuck word of two bytes': (t) => [0x3a, 0xc5][t % 2],
  'a stuck word of three bytes': (t) => [0x3a, 0xc5, 0x71][t % 3],
  'a stuck word of four bytes': (t) => [0x3a, 0xc5, 0x71, 0x08][t % 4],
};

function alarmsIn(bytes: Buffer, claim: number, scanner = plainScanner()) {
  const judge = shortStretch(claim, 2 ** -30);
  let alarms = 0;
  for (let at = 0; at + REPLY <= bytes.length; at += REPLY)
    if (judge(scanner(bytes.subarray(at, at + REPLY)))) alarms++;
  return alarms;
}

describe.each(Object.keys(SCANNERS))('the %s scanner', (name) => {
  test.each(Object.keys(DEAD_STRETCHES))('finds %s anywhere, even across two replies', (kind) => {
    const anyStart = fc.oneof(fc.nat(2 * REPLY), fc.integer({ min: REPLY - 70, max: REPLY }));
    fc.assert(
      fc.property(anyStart, fc.constantFrom(5, 6, 7), (start, claim) => {
        const bytes = noise(3 * REPLY, start);
        for (let t = 0; t < 64; t++)
          bytes[start + t] = DEAD_STRETCHES[kind](t, bytes[start + t] & 1);
        expect(alarmsIn(bytes, claim, SCANNERS[name]())).toBe(1);
      }),
      { numRuns: 30 },
    );
  });
});

test('a curve is found at a claim of 4, and a longer one under that', () => {
  for (const [claim, length] of [
    [4, 64],
    [3, 128],
  ]) {
    const bytes = noise(2 * REPLY);
    for (let t = 0; t < length; t++) bytes[5000 + t] = 600 * Math.exp(-t / 40);
    expect(alarmsIn(bytes, claim)).toBe(1);
  }
});

test('the cutoffs are those that the derivation states', () => {
  const rules = [1, 3, 4, 5, 6, 7].map((claim) => stretchRule(claim, 2 ** -30));
  expect(rules.map(({ window }) => window)).toEqual([256, 128, 64, 64, 64, 64]);
  expect(rules.map(({ tolerance }) => tolerance)).toEqual([0, 1, 2, 2, 2, 2]);
  expect(rules.map(({ cutoff }) => cutoff)).toEqual([187, 90, 50, 37, 28, 21]);
});

test.each([0.1, 1, 2.5, 4, 7])(
  'a source on the line as often as %s allows raises no alarm',
  (claim) => {
    const rule = guessable(claim, (back) => 2 * back(1) - back(2));
    expect(alarmsIn(sourceOf(rule, 'line')(100 * REPLY), claim, SCANNERS.kernel())).toBe(0);
  },
);

test('the kernel counts as the plain code does', () => {
  const windows = fc.constantFrom(64, 128, 2560);
  fc.assert(
    fc.property(
      fc.nat(),
      windows,
      fc.nat(2),
      fc.integer({ min: 1, max: 255 }),
      (seed, window, tolerance, mask) => {
        const replies = [0, 1].map((index) =>
          noise(REPLY, `${seed}/${index}`).map((byte) => byte & mask),
        );
        const counts = Object.values(SCANNERS).map((create) => {
          const scanner = create();
          scanner(replies[0]);
          return scanner(replies[1]).mostOnALine(3 - window, window, tolerance);
        });
        expect(counts[0]).toBe(counts[1]);
      },
    ),
    { numRuns: 30 },
  );
});
