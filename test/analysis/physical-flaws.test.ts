import { expect, test } from 'vitest';
import { testRandomness } from '../../src/index.js';
import { ARDUINO, congruential, flawed, mathRandom, place, type Flaw } from '../helpers/flaws.js';
import { expectFiguresInFields, near, saying } from '../helpers/findings.js';
import * as flaws from '../helpers/physical-flaws.js';

test.for<[string, Flaw, object]>([
  ['a ring oscillator', flaws.ring(0.1), { kind: 'correlation', lagBits: 1, ...saying(/jitter/) }],
  ['rings with no jitter', flaws.rings(8), { kind: 'correlation', ...saying(/unrelated.*jitter/) }],
  ['a servo', flaws.servo(0.002), { kind: 'correlation', ...saying(/servo/) }],
  ['flicker noise', flaws.flicker(0.1), { kind: 'drift', ...saying(/flicker/) }],
  ['telegraph noise', flaws.telegraph(120, 0.08), { kind: 'drift', ...saying(/trap/) }],
  [
    'a sweeping tone',
    flaws.sweepingTone(23.1, 0.15),
    { kind: 'tone', strength: near(0.075), range: [near(22.65, 0.01), near(23.57, 0.01)] },
  ],
  ['600 cells', flaws.cells(600, 0.1), { kind: 'bias', periodBits: 600, strength: near(0.05) }],
  ['257 cells', flaws.cells(257, 0.1), { kind: 'bias', periodBits: 257 }],
  ['a bit of 128', place(70, 128, 0.3), { place: 70, wordBits: 128, strength: near(0.65, 0.05) }],
  ['uneven steps', flaws.unevenSteps(0.1), { kind: 'bias', strength: near(0.1) }],
  ['oversampling', flaws.oversampled(1 / 500), { kind: 'correlation', ...saying(/converter/) }],
  ['afterpulses', flaws.afterpulses(0.02), { kind: 'correlation', ...saying(/afterpulses/) }],
  ['a reread byte', flaws.reread(1, 0.01), { kind: 'stutter', wordBits: 8, strength: near(0.01) }],
  ['a reread of 3', flaws.reread(3, 0.2), { kind: 'stutter', wordBits: 24, strength: near(0.2) }],
  ['a rare reread of 8', flaws.reread(8, 0.0003), { kind: 'stutter', wordBits: 64 }],
  ['words of zeros', flaws.underrun([0, 0, 0, 0], 0.01), { kind: 'stutter', wordBits: 32 }],
  ['a filler of 2', flaws.underrun([1, 2], 0.001), { kind: 'stutter', values: [1, 2] }],
  ['a filler of 4', flaws.underrun([9, 8, 7, 6], 0.001), { kind: 'stutter', values: [9, 8, 7, 6] }],
  [
    'a status byte',
    flaws.framing(8001, 8000),
    { kind: 'framing', periodBits: 64_008, offset: 8000 },
  ],
  ['a counter', flaws.framing(64, 3, 1), { kind: 'framing', periodBits: 512, offset: 3 }],
  ['a count in sixes', flaws.framing(2, 1, 6), { kind: 'framing', periodBits: 16, strength: 6 }],
  [
    'an XOR of four bits',
    flaws.parity([2, 9, 19], 0.03),
    { kind: 'parity', lagsBits: [2, 9, 19], strength: near(0.03) },
  ],
  ['a CRC of weak noise', flaws.crc(16), { kind: 'generator', stateBits: 32 }],
  [
    'a starved hash',
    flaws.starvedHash(12, 22),
    { kind: 'collisions', wordBits: 96, strength: near(22, 0.1) },
  ],
  ['a very starved hash', flaws.starvedHash(8, 9), { kind: 'collisions', strength: near(9) }],
  ['a starved SHA-256', flaws.starvedHash(32, 18), { kind: 'repeat', strength: near(18, 0.1) }],
  ['reads that overlap', flaws.slidingWindow(32), { kind: 'correlation', lagBits: 8 * 31 }],
  [
    "Arduino's random(256)",
    congruential(ARDUINO, 0, 1),
    { kind: 'generator', ...saying(/Arduino/) },
  ],
  ['Math.random', mathRandom(), { kind: 'generator', stateBits: 128 }],
])('%s is the one cause, with true figures', async ([, flaw, expected]) => {
  const { findings } = await testRandomness(flawed(flaw, 100_000));
  expect(findings.filter(({ explainedBy }) => !explainedBy)).toMatchObject([expected]);
  expectFiguresInFields(findings[0]);
});

test('a status byte is found at a period of 65,536, from twelve periods', async () => {
  const { findings } = await testRandomness(flawed(flaws.framing(65_536, 7), 12 * 65_536));
  expect(findings).toMatchObject([{ kind: 'framing', periodBits: 8 * 65_536, offset: 7 }]);
});

test('the share of ones is that of all the bytes, even if most lie in runs', async () => {
  const mostlyFilled: Flaw = (bytes, dice) => {
    for (let at = 0; at < bytes.length; at++) bytes[at] |= at % 32 ? 255 : dice.below(256);
  };
  const { findings } = await testRandomness(flawed(mostlyFilled, 16_384));
  expect(findings[0]).toMatchObject({ kind: 'framing', periodBits: 256, count: 31 });
  expect(findings.find(({ kind }) => kind === 'bias').strength).toBeCloseTo(1 - 0.25 / 32, 2);
});

test('random bytes in zero-padded words are framing, and no generator', async () => {
  const padded: Flaw = (bytes) => {
    for (let at = 1; at < bytes.length; at += 2) bytes[at] = 0;
  };
  const { findings } = await testRandomness(flawed(padded, 20_000));
  expect(findings[0]).toMatchObject({ kind: 'framing', periodBits: 16, values: [0] });
});
