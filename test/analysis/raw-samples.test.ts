import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { inspectAssessed } from '../../src/analysis/assess-entropy.js';
import { isText, isUnreadableText } from '../../src/analysis/input/recognise.js';
import { testRandomness } from '../../src/index.js';
import { expectFiguresInFields, near, saying } from '../helpers/findings.js';
import { additive, ARDUINO, Dice, flawed, twister } from '../helpers/flaws.js';
import { getrnd } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const LENGTH = 40_000;

/** Rounds and clips each reading, as an 8-bit converter does. */
function samplesOf(reading: (dice: Dice, at: number) => number, length = LENGTH, seed = 0) {
  const dice = new Dice(seed);
  return new Uint8Array(Uint8ClampedArray.from({ length }, (_, at) => reading(dice, at)).buffer);
}

/** Returns readings of unit variance, each of which correlates with the last. */
function smooth(correlation: number) {
  let last = 0;
  return (dice: Dice) => {
    last = correlation * last + Math.sqrt(1 - correlation ** 2) * dice.gaussian();
    return last;
  };
}

const wave = (at: number, period: number) => Math.sin((2 * Math.PI * at) / period);
const findingsOf = async (samples: Uint8Array) => (await testRandomness(samples)).findings;

test.for<[string, (dice: Dice) => number, object]>([
  [
    'a bell curve',
    (dice) => 128 + 12 * dice.gaussian(),
    { centre: near(128, 0.01), spread: near(12, 0.02) },
  ],
  ['dice', (dice) => 1 + dice.below(6), { range: [1, 6], ...saying(/are 1 to 6.*getrnd assess/) }],
  ['percentages', (dice) => dice.below(100), { range: [0, 99] }],
  ['clipped noise', (dice) => 200 + 55 * dice.gaussian(), { clipped: near(0.16), values: [255] }],
  ['signed noise', (dice) => Math.round(5 * dice.gaussian()) & 255, { spread: near(5) }],
])('%s has a shape, and nothing else', async ([, reading, expected]) => {
  const findings = await findingsOf(samplesOf(reading));
  expect(findings).toMatchObject([{ kind: 'shape', ...expected }]);
  expectFiguresInFields(findings[0]);
});

test('independent samples of any distribution get no finding but their shape', async () => {
  const distribution = fc.uniqueArray(
    fc.record({ value: fc.nat(255), weight: fc.integer({ min: 1, max: 99 }) }),
    {
      selector: ({ value }) => value,
      minLength: 2,
      maxLength: 100,
      size: 'max',
    },
  );
  const spread = fc.constantFrom(0, 0, 0.3, 3);
  const length = fc.integer({ min: 2504, max: 30_000 });
  await fc.assert(
    fc.asyncProperty(distribution, spread, length, fc.nat(), async (peaks, blur, count, seed) => {
      const urn = peaks.flatMap(({ value, weight }) => Array(weight).fill(value));
      const reading = (dice: Dice) => urn[dice.below(urn.length)] + blur * dice.gaussian();
      const samples = samplesOf(reading, count, seed);
      expect(await findingsOf(samples)).toMatchObject([{ kind: 'shape' }]);
      const { findings } = inspectAssessed(samples, 8);
      expect(findings).toMatchObject([
        { kind: 'shape', message: expect.not.stringMatching(/assess/) },
      ]);
    }),
    {
      numRuns: 12,
      seed: 1,
      examples: [
        [
          [
            { value: 0, weight: 99 },
            { value: 1, weight: 1 },
          ],
          0,
          30_000,
          0,
        ],
      ],
    },
  );
});

const sticky = smooth(0.5);
const quiet = smooth(0.99);

test.for<[string, (dice: Dice, at: number) => number, object]>([
  [
    'fast sampling',
    (dice) => 128 + 12 * sticky(dice),
    { kind: 'correlation', lagBits: 8, strength: near(0.5) },
  ],
  ['quiet, slow noise', (dice) => 128 + 0.6 * quiet(dice), { kind: 'correlation', lagBits: 8 }],
  [
    'hum',
    (dice, at) => 128 + 12 * dice.gaussian() + 3 * wave(at, 173.2),
    { kind: 'tone', periodBits: near(8 * 173.2, 0.01), strength: near(3) },
  ],
  [
    'slow hum',
    (dice, at) => 128 + 12 * dice.gaussian() + 3 * wave(at, 1900),
    { kind: 'tone', strength: near(3) },
  ],
  [
    'a tone with hardly any noise',
    (dice, at) => 128 + 0.3 * dice.gaussian() + 100 * wave(at, 57.77),
    { kind: 'tone', strength: near(100) },
  ],
  [
    'a rising level',
    (dice, at) => 128 + 12 * dice.gaussian() + (12 * at) / LENGTH,
    { kind: 'drift', strength: near(12 / Math.sqrt(12)) },
  ],
  [
    'noise that fades',
    (dice, at) => 128 + (at < 25_000 ? 12 : 2) * dice.gaussian(),
    { kind: 'change', offset: near(25_000, 0.01), spread: near(2), before: { spread: near(12) } },
  ],
  [
    'a short step',
    (dice, at) => 128 + 12 * dice.gaussian() + (at >= 9000 && at < 9400 ? 30 : 0),
    { kind: 'change', offset: near(9000, 0.01), length: near(400), centre: near(158, 0.02) },
  ],
  [
    'padding',
    (dice, at) => (at < LENGTH - 64 ? 128 + 12 * dice.gaussian() : 0),
    { kind: 'run', length: 64 },
  ],
])('%s is the one finding beside the shape', async ([, reading, expected]) => {
  const findings = await findingsOf(samplesOf(reading));
  expect(findings).toMatchObject([{ kind: 'shape' }, expected]);
  expectFiguresInFields(findings[1]);
});

test('a repeat is found even in samples that are so narrow that many repeat by chance', async () => {
  const samples = samplesOf((dice) => dice.below(2), 300_000).copyWithin(250_000, 0, 2000);
  const [first] = await findingsOf(samples);
  expect(first).toMatchObject({ kind: 'repeat', lagBits: 8 * 250_000, length: near(2000, 0.02) });
});

test('the bytes of wider samples are told apart, and are no generator', async () => {
  const dice = new Dice(0);
  const words = Uint16Array.from({ length: 20_000 }, () => 2000 + 30 * dice.gaussian());
  expect(await findingsOf(new Uint8Array(words.buffer))).toMatchObject([
    { kind: 'framing', periodBits: 16, ...saying(/wider than a byte/) },
    { kind: 'shape' },
  ]);
});

function arduino(range: number) {
  let state = 12_345;
  return samplesOf(() => {
    state = (state * Number(ARDUINO.times)) % Number(ARDUINO.modulus);
    return state % range;
  }, 10_000);
}

test.for<[string, () => Uint8Array, number, RegExp]>([
  ['random(2)', () => arduino(2), 1, /Arduino/],
  ['random(1, 7)', () => arduino(6).map((value) => value + 1), 3, /Arduino/],
  ['random(100)', () => arduino(100), 7, /Arduino/],
  ['rand() % 4', () => flawed(additive(1), 10_000).map((byte) => byte % 4), 2, /C library's rand/],
  ["the Twister's low bit", () => flawed(twister(1), 41_000).map((byte) => byte & 1), 1, /Twister/],
])('assess names the generator behind %s', ([, make, bits, name]) => {
  expect(inspectAssessed(make(), bits).findings[0]).toMatchObject({
    kind: 'generator',
    ...saying(name),
  });
});

test('assess has no finding for samples that fill their width evenly', () => {
  for (const bits of [1, 4, 7])
    expect(
      inspectAssessed(
        samplesOf((dice) => dice.below(2 ** bits), 10_000),
        bits,
      ).findings,
    ).toEqual([]);
});

test('binary samples are no text, wherever they lie among the printable values', () => {
  for (let centre = 30; centre < 130; centre += 3)
    for (const spread of [0.5, 2, 5, 12]) {
      const samples = samplesOf((dice) => centre + spread * dice.gaussian(), 4096);
      // Samples that are all digits cannot be told from a text of digits.
      if (samples.every((value) => value >= 48 && value <= 57)) continue;
      const words = new Uint8Array(Uint16Array.from(samples).buffer);
      expect([isText(samples), isUnreadableText(words)], `${centre} ± ${spread}`).toEqual([
        false,
        false,
      ]);
    }
});

describe.concurrent('the command', () => {
  test.for(['test', 'assess'])('%s charts samples as samples', async (command, { folder }) => {
    const [file, report] = [join(folder, 'in'), join(folder, 'report.html')];
    writeFileSync(
      file,
      samplesOf((dice, at) => 100 + (at < 5000 ? 12 : 2) * dice.gaussian(), 10_000),
    );
    const { text } = await getrnd(command, file, '--report', report);
    expect(text).toMatch(/raw samples[^]*From about offset [45],\d{3} on/);
    const page = readFileSync(report, 'utf8');
    expect(page).toMatch(/lag in samples[^]*Spread along the data[^]*>change: offset [45],\d{3}</);
    expect(page).not.toMatch(/share of ones|in bits/);
  });

  test('asks for 12 bits for three hex digits, and then judges their low bytes', async ({
    folder,
  }) => {
    const file = join(folder, 'in');
    const readings = [...samplesOf((dice) => 160 + 2 * dice.gaussian(), 3000)];
    writeFileSync(file, readings.map((low) => (0x600 + low).toString(16)).join('\n'));
    expect((await getrnd('test', file)).stderr).toContain('--word-bits 12');
    const { text, stderr } = await getrnd('test', file, '--word-bits', 12, '--json');
    expect(stderr).toContain('low 8 bits');
    expect(JSON.parse(text).findings).toMatchObject([{ kind: 'shape', centre: near(160, 0.01) }]);
  });
});
