import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { Inspector } from '../../src/analysis/findings/inspector.js';
import { RepeatFinder } from '../../src/analysis/findings/repeats.js';
import { SOURCE_FAULTS } from '../../src/emulator/source-faults.js';
import { assessEntropy, testRandomness } from '../../src/index.js';
import { flawed, repeat } from '../helpers/flaws.js';
import { noise } from '../helpers/reference.js';
import { getrnd } from '../helpers/run.js';
import { test } from '../helpers/test.js';

function findingsOf(bytes: Uint8Array) {
  const inspector = new Inspector();
  inspector.add(bytes);
  return inspector.result().findings;
}

function repeatOf(bytes: Uint8Array, cut = 1 << 20) {
  const finder = new RepeatFinder();
  for (let at = 0; at < bytes.length; at += cut) finder.add(bytes.subarray(at, at + cut));
  return finder.result()?.finding;
}

const SOUND = noise(10_000);
const without = (...values: number[]) => SOUND.filter((byte) => !values.includes(byte));
const mapped = (change: (byte: number, at: number) => number, bytes = SOUND) =>
  Buffer.from(bytes).map(change);
const replaced = (from: string, to: string, bytes = SOUND) =>
  Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');
/** Each bit in `mask` becomes 1 with the chance `share` besides. */
const biased = (length: number, share: number, mask = 0xff) => {
  const dice = new Uint16Array(Uint8Array.from(noise(16 * length, 'dice')).buffer);
  return mapped((byte, at) => {
    for (let bit = 0; bit < 8; bit++)
      if (dice[8 * at + bit] < 65_536 * share) byte |= mask & (1 << bit);
    return byte;
  }, noise(length));
};
const weak = (fault: string) => {
  const bytes = noise(64_000);
  SOURCE_FAULTS[fault](bytes, { position: 0, dice: (length) => noise(length, 'dice') });
  return bytes;
};

test.for([
  ['XON and XOFF', () => without(0x11, 0x13), 'missing-values', /XON and XOFF.*stty raw/],
  ['CR made LF', () => replaced('\r', '\n'), 'missing-values', /each CR into LF/],
  ['LF made CR', () => replaced('\n', '\r'), 'missing-values', /each LF into CR,/],
  ['lines joined', () => without(10, 13), 'missing-values', /not by lines/],
  ['no zeros', () => without(0), 'missing-values', /shell variable/],
  [
    'a range that ends at 254',
    () => without(255),
    'missing-values',
    /0xff is missing.*ends too soon/,
  ],
  ['seven bits', () => mapped((byte) => byte & 127), 'missing-values', /seven bits/],
  [
    'XON and XOFF in a large file',
    () => noise(4e6).filter((byte) => (byte | 2) !== 0x13),
    'missing-values',
    /XON/,
  ],
  ['LF made CR LF', () => replaced('\n', '\r\n'), 'line-ends', /text mode/],
  [
    'the same in a large file',
    () => replaced('\n', '\r\n', noise(4e6)),
    'line-ends',
    /each LF into CR LF/,
  ],
  ['CR LF made LF', () => replaced('\r\n', '\n', noise(2e6)), 'line-ends', /each CR LF into LF/],
  [
    'padding',
    () => Buffer.concat([SOUND, Buffer.alloc(64)]),
    'run',
    /^64 bytes from offset 10,000.*padded/,
  ],
  [
    'two erased sectors',
    () => noise(1e5).fill(255, 512, 4608).fill(255, 9000, 9512),
    'run',
    /0xff, the longest of 2/,
  ],
  ['50.135% ones', () => biased(1_250_000, 0.0027), 'bias', /^50\.1\d+% of the bits/],
  ['one biased position', () => biased(1e5, 0.04, 0x20), 'bias', /^Bit 5 /],
] as const)('%s is one finding, with its cause', ([, make, kind, message]) => {
  expect(findingsOf(make())).toMatchObject([{ kind, message: expect.stringMatching(message) }]);
});

test.for([
  ['drift', 64_000, 8],
  ['far-echo', 16_000, 8 * 1531],
] as const)('%s is a correlation, and would also stop a download', ([fault, length, lagBits]) => {
  expect(findingsOf(weak(fault).subarray(0, length))).toMatchObject([
    { kind: 'correlation', lagBits },
    {
      kind: 'predictable',
      explainedBy: 'correlation',
      message: expect.stringMatching(/A download would stop.*predictor/),
    },
  ]);
});

test('any 32 bytes that come again are found exactly, however the input is cut', () => {
  fc.assert(
    fc.property(
      fc.nat(70_000),
      fc.nat(70_000),
      fc.nat(40),
      fc.integer({ min: 7, max: 70_000 }),
      (from, gap, more, cut) => {
        const length = 32 + more;
        const offset = from + 32 + more + gap;
        const bytes = noise(Math.max(3000, offset + length + (gap % 3)), `${from} ${gap}`);
        bytes.copyWithin(offset, from, from + length);
        bytes[offset - 1] = ~bytes[from - 1];
        bytes[offset + length] = ~bytes[from + length];
        fc.pre(gap > 1);
        expect(repeatOf(bytes, cut)).toMatchObject({ offset, length });
      },
    ),
    { numRuns: 60 },
  );
});

test('32 bytes are found from 8 MiB back across the wrap of its memory, and 64 kB from any distance', () => {
  const bytes = noise(30e6);
  const near = Buffer.from(bytes);
  const far = Buffer.from(bytes);
  near.copyWithin(2 ** 24 - 9, 2 ** 23 - 9, 2 ** 23 + 23);
  expect(repeatOf(near)).toMatchObject({ offset: 2 ** 24 - 9, length: 32 });
  const { kind, offset, length } = repeatOf(far.copyWithin(29e6, 1e6, 1e6 + 64_000));
  expect([kind, offset >= 29e6, offset + length <= 29e6 + 64_000]).toEqual(['repeat', true, true]);
});

test('a copy that is not byte-aligned is found beyond the memory of recent bytes', () => {
  const bytes = flawed(repeat(8e6, 8e7 + 3), 11.1e6);
  expect(repeatOf(bytes)?.message).toMatch(/^At least \d{3},\d{3} bytes.* and \d bits/);
});

test('sound samples of any size have no finding', () => {
  const sizes = Array.from({ length: 23 }, (_, at) => Math.round(2504 * 1.3 ** at));
  expect(sizes.flatMap((size) => findingsOf(noise(size, size)))).toEqual([]);
});

describe.concurrent('a finding', () => {
  const twice = Buffer.concat([noise(125_000), noise(125_000)]);

  test('fails both suites, and explains an assessment', async () => {
    const tail = Buffer.concat([noise(125_000), Buffer.alloc(20)]);
    expect(await testRandomness(twice)).toMatchObject({
      verdict: 'fail',
      failed: expect.arrayContaining(['repeat']),
    });
    expect(await testRandomness(twice, { suite: 'sts' })).toMatchObject({
      failed: ['repeat'],
      findings: [{ offset: 125_000, length: 125_000 }],
    });
    expect(await testRandomness(tail, { suite: 'sts' })).toMatchObject({
      verdict: 'fail',
      failed: ['run'],
    });
    expect((await assessEntropy(without(0x11, 0x13))).findings).toMatchObject([
      { kind: 'missing-values' },
    ]);
  });

  test('is in the text, the JSON and the report', async ({ folder }) => {
    const file = join(folder, 'in');
    const report = join(folder, 'report.html');
    writeFileSync(file, Buffer.concat([SOUND, SOUND.subarray(0, 40)]));
    const { code, text } = await getrnd('test', file, '--report', report);
    const { findings } = JSON.parse((await getrnd('test', file, '--json')).text);
    expect([code, findings]).toMatchObject([5, [{ kind: 'repeat', offset: 10_000, length: 40 }]]);
    for (const shown of [text, readFileSync(report, 'utf8'), (await getrnd('assess', file)).text])
      expect(shown).toContain(findings[0].message);
  });

  test('that is missed still leaves no green pass above a low estimate', async ({ folder }) => {
    const file = join(folder, 'in');
    const report = join(folder, 'report.html');
    const bytes = noise(100_000);
    // Too short for a repeat, and at another place in a word, but the estimators see the copy.
    bytes.copyWithin(50_001, 0, 28);
    writeFileSync(file, bytes);
    expect((await getrnd('test', file, '--report', report)).code).toBe(0);
    expect(readFileSync(report, 'utf8')).toMatch(/var\(--neutral\)">Pass.*But the estimators/);
  });
});

describe.concurrent('SP 800-22', () => {
  test('fails Frequency when half of ten streams are under 0.01', async () => {
    const streams = Array.from({ length: 10 }, (_, at) => {
      const bytes = noise(125_000, `stream ${at}`);
      const ones = () =>
        bytes.reduce((sum, byte) => sum + byte.toString(2).replaceAll('0', '').length, 0);
      for (let place = 0, lack = at < 5 ? 501_400 - ones() : 0; lack > 0; place += 13)
        if ((bytes[place] & (1 << (place % 8))) === 0) {
          bytes[place] |= 1 << (place % 8);
          lack--;
        }
      return bytes;
    });
    expect((await testRandomness(Buffer.concat(streams), { suite: 'sts' })).failed).toContain(
      'Frequency',
    );
  });

  test("prints NIST's table, and says where its rule differs from ours", async ({ folder }) => {
    const file = join(folder, 'in');
    writeFileSync(file, noise(125_000));
    const { code, text } = await getrnd(
      'test',
      '--suite',
      'sts',
      '--stream-bits',
      50_000,
      '--nist-table',
      file,
    );
    const rows = text.split('\n').filter((line) => /^( *\d+ ){10}/.test(line));
    expect([code, rows.length]).toEqual([0, 188]);
    expect(rows[0]).toMatch(/ 0\.\d{6} {5}\d\d\/20 {6}Frequency$/);
    expect(text).toContain('block length M = 128');
    const starred = rows.filter((row) => row.includes('*')).length;
    expect(Number(/NIST's rule flags (\d+) row/.exec(text)?.[1] ?? 0)).toBe(starred);
  });

  test("takes the standard's own example of 100 bits", async ({ folder }) => {
    const file = join(folder, 'in');
    writeFileSync(
      file,
      '1100100100001111110110101010001000100001011010001100001000110100110001001100011001100010100010111000\n',
    );
    const { text } = await getrnd('test', '--suite', 'sts', '--stream-bits', 100, '--json', file);
    expect(JSON.parse(text).sts.rows[0].pValues[0]).toBeCloseTo(0.109599, 6);
  });
});

test('the command finds in a large file, on two threads, what the library does', async ({
  folder,
}) => {
  const file = join(folder, 'large.bin');
  const bytes = noise(12e6);
  bytes.copy(bytes, 11_000_001, 3_000_001, 3_000_033);
  writeFileSync(file, bytes);
  const { code, text } = await getrnd('test', file, '--json');
  const { findings } = await testRandomness(bytes);
  expect(findings).toMatchObject([{ kind: 'repeat', offset: 11_000_001, length: 32 }]);
  expect([code, JSON.parse(text).findings]).toEqual([5, findings]);
});
