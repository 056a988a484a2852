import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { FarMemory } from '../../src/analysis/findings/far-repeats.js';
import { PatternSearch } from '../../src/analysis/findings/patterns/search.js';
import { testRandomness } from '../../src/index.js';
import { expectFiguresInFields, saying } from '../helpers/findings.js';
import * as flaws from '../helpers/flaws.js';
import { flawed, type Flaw } from '../helpers/flaws.js';
import { getrnd, start } from '../helpers/run.js';
import { test } from '../helpers/test.js';

/** Returns the findings that the text would show. */
async function causesOf(flaw: Flaw, length: number) {
  const { findings } = await testRandomness(flawed(flaw, length));
  return findings.filter(({ explainedBy }) => explainedBy === undefined);
}

const near = (value: number, within: number) =>
  expect.toSatisfy((found: number) => Math.abs(found - value) <= within);

const together =
  (...all: Flaw[]): Flaw =>
  (bytes, dice) => {
    for (const flaw of all) flaw(bytes, dice);
  };

test.for<[string, Flaw, string, object]>([
  ['lag 1', flaws.lag(1, 0.012), 'correlation', { lagBits: 1, ...saying(/by 0\.01/) }],
  ['a strong lag 1', flaws.lag(1, 0.9), 'correlation', saying(/by 0\.9 /)],
  ['lag 1,000', flaws.lag(1000, 0.012), 'correlation', { lagBits: 1000 }],
  ['a lag of most of a block', flaws.lag(50_000, 0.05), 'correlation', { lagBits: 50_000 }],
  ['a lag of a buffer', flaws.lag(2 ** 18, 0.02), 'correlation', { lagBits: 2 ** 18 }],
  ['supply droop', flaws.droop(8, 0.03), 'correlation', saying(/ones in each byte/)],
  ['a fast tone', flaws.tone(11.37, 0.04), 'tone', { periodBits: near(11.37, 0.01) }],
  ['a slow tone', flaws.tone(20_011.7, 0.015), 'tone', { periodBits: near(20_011, 200) }],
  ['a strong tone', flaws.tone(777.7, 0.9), 'tone', { periodBits: near(777.7, 1) }],
  ['drift', flaws.drift(0.02), 'drift', {}],
  ['strong drift, with its runs', flaws.drift(0.3), 'drift', {}],
  ['a long, mild swell', flaws.burst(400_000, 65_536, 0.53), 'drift', saying(/offset 49,152/)],
  [
    'a burst',
    flaws.burst(400_003, 512),
    'burst',
    { offset: near(50_000, 32), length: near(64, 32) },
  ],
  ['a burst with runs in it', flaws.burst(400_003, 4096, 0.97), 'burst', {}],
  ['eight bursts', flaws.bursts(2048), 'burst', {}],
  ['a strong bias', flaws.bias(0.8), 'bias', saying(/% of the bits are 1/)],
  ['a place in 3 bits', flaws.place(1, 3, 0.1), 'bias', saying(/^Bit 1 of each 3-bit/)],
  ['a place in 61 bits', flaws.place(60, 61, 0.1), 'bias', saying(/^Bit 60 of each 61-bit/)],
  ['a stuck place', flaws.place(26, 32, 1), 'bias', saying(/^Bit 26 of each 32-bit/)],
  ['a slipped copy', flaws.repeat(256, 80_003), 'repeat', saying(/and 5 bits/)],
])('%s is the one cause', async ([, flaw, kind, details]) => {
  const causes = await causesOf(flaw, 100_000);
  expect(causes).toMatchObject([{ kind, ...details }]);
  expectFiguresInFields(causes[0]);
});

test.for<[RegExp, Flaw, number]>([
  [/come from a shift register.*60, 61, 63, 64/, flaws.register([60, 61, 63, 64]), 2504],
  [/weak noise behind.*1, 2, 22, 32/, flaws.register([1, 2, 22, 32], 16), 50_000],
  [/linear generator with 64 bits/, flaws.xorshift64(), 2504],
  [/linear generator with 64 bits/, flaws.xorshift64(2_685_821_657_736_338_717n), 2504],
  [/19,937 bits.*Mersenne Twister/, flaws.twister(), 170_000],
  [/modulo a power of two/, flaws.congruential(flaws.LCG48, 16, 4), 32_000],
  [/modulo a power of two/, flaws.congruential(flaws.LCG64, 56, 1), 32_000],
  [/modulo 2,147,483,647/, flaws.congruential(flaws.MINSTD, 0, 4), 2504],
  [/lagged Fibonacci.*3 and 31/, flaws.additive(1), 2504],
  [/^The last bytes/, (bytes, dice) => flaws.xorshift64()(bytes.subarray(9000), dice), 12_000],
])('a software generator is named: %s', async ([words, flaw, length]) => {
  expect(await causesOf(flaw, length)).toMatchObject([{ kind: 'generator', ...saying(words) }]);
});

test('neighbouring bits have more of the odds than distant ones', async () => {
  // Flips bits until those `lag` apart correlate by 7.2 standard deviations.
  const tilted =
    (lag: number): Flaw =>
    (bytes, dice) => {
      const agreeAt = (at: number) => flaws.bitAt(bytes, at) === flaws.bitAt(bytes, at - lag);
      let sum = 0;
      for (let at = lag; at < 8 * bytes.length; at++) sum += agreeAt(at) ? 1 : -1;
      while (sum < 7.2 * Math.sqrt(8 * bytes.length)) {
        const at = lag + dice.below(8 * bytes.length - 2 * lag);
        if (agreeAt(at) || agreeAt(at + lag)) continue;
        flaws.setBit(bytes, at, !flaws.bitAt(bytes, at));
        sum += 4;
      }
    };
  expect(await causesOf(tilted(1), 32_768)).toMatchObject([{ kind: 'correlation', lagBits: 1 }]);
  expect(await causesOf(tilted(2001), 32_768)).toEqual([]);
});

test('two flaws that do not explain each other are both named, the greater first', async () => {
  const causes = await causesOf(together(flaws.tone(500.5, 0.1), flaws.lag(37, 0.04)), 100_000);
  expect(causes).toMatchObject([{ kind: 'tone' }, { kind: 'correlation', lagBits: 37 }]);
});

test('a figure that fails with no finding still gets a sentence', async () => {
  const shuffledTables: Flaw = (bytes, dice) => {
    for (let at = 0; at < bytes.length; at++) {
      const other = at - dice.below((at % 256) + 1);
      bytes[at] = bytes[other];
      bytes[other] = at;
    }
  };
  expect(await causesOf(shuffledTables, 2560)).toMatchObject([saying(/more even than chance/)]);
});

test('the patterns do not depend on how the input is cut', () => {
  const bytes = flawed(flaws.lag(37, 0.01), 150_001);
  const [whole, cut] = [bytes.length, 4099].map((step) => {
    const search = new PatternSearch();
    for (let at = 0; at < bytes.length; at += step) search.add(bytes.subarray(at, at + step));
    return search.result().signals;
  });
  expect(cut).toEqual(whole);
});

test('a stretch that two anchors share is no repeat of itself', () => {
  const memory = new FarMemory();
  const stretch = new flaws.Dice(0).bytes(32);
  const recalled = [100, 100, 900].map((offset) => memory.recall(stretch, offset));
  expect(recalled).toEqual([undefined, undefined, 100]);
});

describe.concurrent('the command', () => {
  test('keeps effects in the JSON, after their cause, but not in the text', async ({ folder }) => {
    const file = join(folder, 'in');
    writeFileSync(file, flawed(flaws.bias(0.8), 20_000));
    const { findings } = JSON.parse((await getrnd('test', file, '--json')).text);
    expect(findings).toMatchObject([
      { kind: 'bias' },
      { kind: 'run', explainedBy: 'bias' },
      { kind: 'missing-values', explainedBy: 'bias' },
    ]);
    const { text } = await getrnd('test', file);
    expect(text.match(/^- .*/gm)).toEqual([`- ${findings[0].message}`]);
  });

  test('marks a finding in the report, and gives the estimate', async ({ folder }) => {
    const file = join(folder, 'in');
    const report = join(folder, 'report.html');
    writeFileSync(file, flawed(flaws.lag(37, 0.05), 20_000));
    await getrnd('test', '--suite', 'sts', '--stream-bits', 50_000, file, '--report', report);
    expect(readFileSync(report, 'utf8')).toMatch(
      /Spectrum[^]*>correlation: lag 37<[^]*Bias along the data[^]*The estimate is \d/,
    );
  });

  test('diagnose fails a device whose noise is a software generator', async () => {
    const { child, done } = start('diagnose -d stream:- --min-entropy 4 -n 200kB'.split(' '));
    child.stdin!.end(flawed(flaws.twister(), 400_000));
    const { code, text, stderr } = await done;
    expect([code, stderr]).toEqual([5, expect.stringMatching(/diagnosis: software generator\n/)]);
    expect(text).toMatch(/FAIL +software generator: .*Mersenne Twister/);
  });
});
