import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { adaptiveProportion } from '../../src/entropy/health/adaptive-proportion.js';
import { HealthRecord } from '../../src/core/index.js';
import { proportionCutoff, repetitionCutoff } from '../../src/entropy/health/cutoffs.js';
import { LOWEST_CHI_SQUARE } from '../../src/entropy/health/evenness.js';
import { marksOf } from '../../src/entropy/health/marks.js';
import { HealthMonitor } from '../../src/entropy/health/monitor.js';
import { repetitionCount } from '../../src/entropy/health/repetition-count.js';
import { ReplyMemory } from '../../src/entropy/health/replay.js';
import { plainScanner } from '../../src/entropy/health/scan.js';
import { blocksOf, noise } from '../helpers/reference.js';

const CLAIMS = [1, 2, 3, 4, 5, 6, 7, 8];
const reply = (seed: string | number, length = 16_000) => noise(length, seed);

function withRun(bytes: Buffer, length: number, at = 5000) {
  bytes.fill(7, at, at + length);
  if (at > 0) bytes[at - 1] = 1;
  if (at + length < bytes.length) bytes[at + length] = 1;
  return bytes;
}

describe('cutoffs', () => {
  test.each([
    [30, [31, 16, 11, 9, 7, 6, 6, 5], [325, 191, 115, 71, 46, 32, 23, 17]],
    [60, [61, 31, 21, 16, 13, 11, 10, 9], [355, 221, 140, 92, 63, 45, 33, 26]],
  ])('at 2^-%i', (bits, repetition, proportion) => {
    expect(CLAIMS.map((h) => repetitionCutoff(h, 2 ** -bits))).toEqual(repetition);
    expect(CLAIMS.map((h) => proportionCutoff(h, 2 ** -bits, 512))).toEqual(proportion);
  });

  test('for a fractional claim and any window, equal exact integer arithmetic', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 200 }), fc.constantFrom(64, 512), (share, window) => {
        const [n, hit, miss] = [BigInt(window - 1), BigInt(share), BigInt(256 - share)];
        let [k, ways, tail] = [n, 1n, hit ** n];
        while (tail * 2n ** 30n <= 256n ** n) {
          ways = (ways * k) / (n - k + 1n);
          k--;
          tail += ways * hit ** k * miss ** (n - k);
        }
        expect(proportionCutoff(-Math.log2(share / 256), 2 ** -30, window)).toBe(2 + Number(k));
      }),
      { numRuns: 30 },
    );
    expect(repetitionCutoff(0.3, 2 ** -30)).toBe(101);
  });
});

describe('the standard tests', () => {
  test.each([
    [5, 'pass'],
    [6, 'alarm'],
    [9, 'alarm'],
    [10, 'failure'],
  ])('a run of %i at H = 7 is a %s, wherever it lies', (length, outcome) => {
    for (const at of [0, 16_000 - length, ...Array.from({ length: 40 }, (_, i) => 5000 + i)]) {
      const bytes = withRun(reply(1), length, at);
      expect(new HealthMonitor(7, false).judge(bytes).outcome).toBe(outcome);
    }
  });

  test.each([
    [22, 'pass'],
    [23, 'alarm'],
    [32, 'alarm'],
    [33, 'failure'],
  ])("a window's first byte %i times at H = 7 is a %s", (count, outcome) => {
    const bytes = reply(2);
    for (let i = 1024; i < 1536; i++) if (bytes[i] === 9) bytes[i] = 10;
    for (let i = 1; i < count; i++) bytes[1536 - 15 * i + 14] = 9;
    bytes[1024] = 9;
    expect(new HealthMonitor(7, false).judge(bytes).outcome).toBe(outcome);
  });

  test('agree with their definitions, however the input is cut', () => {
    const scan = plainScanner();
    const symbols = fc.array(fc.nat(3), { maxLength: 300, size: 'max' });
    fc.assert(
      fc.property(symbols, fc.integer({ min: 1, max: 90 }), (values, cut) => {
        const bytes = Buffer.from(values);
        const runs = values.join('').match(/(.)\1*/g) ?? [];
        const windows = blocksOf(Buffer.concat([bytes, Buffer.alloc(15, 255)]), 16);
        const cases = [
          [repetitionCount({ alarm: 5, failure: 6 }), runs.map((run) => run.length), 5, 6],
          [repetitionCount({ alarm: 4, failure: 6 }), runs.map((run) => run.length), 4, 6],
          [
            adaptiveProportion({ alarm: 8, failure: 10 }, 16),
            windows.map((window) => window.filter((byte) => byte === window[0]).length),
            8,
            10,
          ],
        ] as const;
        for (const [check, counts, alarm, failure] of cases) {
          const tiers = [];
          for (let at = 0; at < bytes.length; at += cut) {
            tiers.push(check(scan(bytes.subarray(at, at + cut)))?.tier);
          }
          expect(tiers.includes('failure')).toBe(counts.some((count) => count >= failure));
          expect(tiers.some(Boolean)).toBe(counts.some((count) => count >= alarm));
        }
      }),
      { numRuns: 400 },
    );
  });

  test('take ANS X9.82 settings', () => {
    const bytes = reply(3);
    for (let i = 0; i < 64; i += 5) bytes[64 + i] = 9;
    expect(new HealthMonitor(7, false).judge(bytes).outcome).toBe('pass');
    const x982 = new HealthMonitor(7, false, { alpha: 2 ** -30, window: 64 });
    expect(x982.judge(bytes)).toMatchObject({ outcome: 'alarm', test: 'adaptive proportion' });
  });

  test.each([
    [100, 'failure'],
    [101, 'alarm'],
  ])('alarms in replies 1, 50 and %i end in %s', (third, outcome) => {
    const log = new HealthRecord().alarms;
    const outcomes = Array.from({ length: third }, (_, index) => {
      log.countReply();
      return [1, 50, third].includes(index + 1) ? [log.addAlarm() ? 'failure' : 'alarm'] : [];
    });
    expect(outcomes.flat()).toEqual(['alarm', 'alarm', outcome]);
  });
});

describe('the extra checks', () => {
  const counting = (width: number, step: number, bigEndian = false) => {
    const bytes = Buffer.alloc(16_008);
    for (let at = 0; at < 16_000; at += width) {
      const value = (0x123456 + (step * at) / width) % 256 ** width;
      bytes[bigEndian ? 'writeUIntBE' : 'writeUIntLE'](value, at, width);
    }
    return bytes.subarray(0, 16_000);
  };
  const shuffledEvenly = () => {
    const order = (keys: Buffer) =>
      Array.from({ length: 256 }, (_, i) => i).sort(
        (a, b) => keys.readUInt32LE(4 * a) - keys.readUInt32LE(4 * b),
      );
    return Buffer.from(blocksOf(noise(63 * 1024), 1024).flatMap(order)).subarray(0, 16_000);
  };
  const looping = (period: number, from = 0) => reply(4).fill(noise(period, 5), from);
  const faults: [string, Buffer, string][] = [
    ...CLAIMS.flatMap((h): [string, Buffer, string][] => [
      [`bit ${h - 1} high`, reply(h).map((byte) => byte | (1 << (h - 1))), 'stuck bit'],
      [`bit ${h - 1} low`, reply(h).map((byte) => byte & ~(1 << (h - 1))), 'stuck bit'],
    ]),
    ['a bit that sticks midway', reply(1).map((b, i) => (i > 9000 ? b | 1 : b)), 'stuck bit'],
    ['an 8-bit counter', counting(1, 1), 'counter'],
    ['a counter in steps of 37', counting(1, 37), 'counter'],
    ['a 16-bit counter', counting(2, 1), 'counter'],
    ['a big-endian 16-bit counter', counting(2, 12_345, true), 'counter'],
    ['a 32-bit counter in large steps', counting(4, 0x9e3779b1), 'counter'],
    ['shuffled runs of every value', shuffledEvenly(), 'evenness'],
    ...[512, 1000, 4096, 7999].map((period): [string, Buffer, string] => [
      `a loop of ${period}`,
      looping(period),
      'loop',
    ]),
    ['a loop that starts near the end', looping(62, 15_800), 'loop'],
  ];

  test.each(faults)(
    '%s fails in its first reply, and is only reported unfiltered',
    (_, bytes, name) => {
      // At H = 1 the standard tests stay out of the way of all but the counter check.
      const claim = name === 'counter' ? 4 : 1;
      expect(new HealthMonitor(7, false).judge(bytes).outcome).toBe('failure');
      expect(new HealthMonitor(claim, false).judge(bytes)).toMatchObject({
        outcome: 'failure',
        test: name,
      });
      expect(new HealthMonitor(1, true).judge(bytes).outcome).toBe('alarm');
    },
  );

  test('one USB packet sent twice is found, wherever it lies', () => {
    fc.assert(
      fc.property(fc.nat(15_800), fc.constantFrom(62, 64), (at, size) => {
        const bytes = reply(at);
        bytes.copy(bytes, at + size, at, at + size);
        expect(new HealthMonitor(7, false).judge(bytes)).toMatchObject({ test: 'loop' });
      }),
    );
  });

  test.each([
    ['32 bytes that keep their place', 32, () => 0],
    ['1,024 bytes that have moved', 1024, (shift) => shift],
  ])('%s in the next reply fail it', (_, size, shiftOf) => {
    fc.assert(
      fc.property(fc.nat(16_000 - size), fc.nat(16_000 - size), (from, to) => {
        const [monitor, first, second] = [
          new HealthMonitor(7, false),
          reply(from),
          reply(`${to}b`),
        ];
        first.copy(second, from + shiftOf(to - from), from, from + size);
        expect(monitor.judge(first).outcome).toBe('pass');
        first.fill(0); // As the conditioner writes in it.
        expect(monitor.judge(second)).toMatchObject({
          outcome: 'failure',
          test: expect.stringMatching(/stale|replay/),
        });
      }),
    );
  });

  test('a reply from long before is a replay', () => {
    const monitor = new HealthMonitor(7, false);
    for (let index = 0; index < 300; index++) monitor.judge(reply(index, 4096));
    expect(monitor.judge(reply(3, 4096))).toMatchObject({ outcome: 'failure', test: 'replay' });
  });

  test('the start of every opening is remembered when all else is forgotten', () => {
    const memory = new ReplyMemory();
    const open = (sender: number) => {
      const recall = memory.open(sender);
      return (reply: Uint8Array) => recall(marksOf(reply, 7));
    };
    const stream = (opening: number) => noise(48_000, `opening ${opening}`);
    for (let opening = 1; opening <= 100; opening++) {
      const note = open(opening);
      for (const block of blocksOf(stream(opening), 16_000)) expect(note(block)).toBeUndefined();
    }
    // Sixteen marks in each short reply fill the table as 5 GB would.
    const flood = open(101);
    for (const block of blocksOf(noise(100_000 * 128), 128)) {
      for (let at = 4; at < 68; at += 4) block.writeUInt16LE(0x00b7, at);
      flood(block);
    }
    const recall = open(102);
    expect([1, 64, 100].map((at) => recall(stream(at).subarray(0, 16_000)))).toEqual([1, 64, 100]);
    expect(recall(stream(2).subarray(20_001, 36_001))).toBe(2);
  });

  test('so are old bytes that are cut into replies at another place', () => {
    const [monitor, stream] = [new HealthMonitor(7, false), noise(160_000)];
    for (const block of blocksOf(stream, 16_000)) monitor.judge(block);
    expect(monitor.judge(stream.subarray(12_345, 28_345))).toMatchObject({ test: 'replay' });
  });

  test.each([1, 4, 6, 7])('a source at the very edge of H = %i passes', (claim) => {
    const share = 256 / 2 ** claim;
    const oneLikely = (byte: number) => (byte < share ? 0 : byte);
    const fewValues = (byte: number) =>
      claim === 1 ? (byte & 1) * 255 : (byte % 2 ** claim) * 167 + 13;
    for (const shape of [oneLikely, fewValues]) {
      const monitor = new HealthMonitor(claim, false);
      for (let index = 0; index < 60; index++) {
        expect(monitor.judge(reply(`${claim}/${index}`).map(shape))).toEqual({ outcome: 'pass' });
      }
    }
  });

  test.each([4096, 16_000, 50_000])('evenness has its stated false-alarm rate at %i bytes', (n) => {
    // Chernoff on 256 Poisson counts, divided by the chance that they total n.
    const mean = n / 256;
    const tilt = (256 / LOWEST_CHI_SQUARE - 1) / 2;
    let moment = 0;
    for (let k = 0, logP = -mean; k < 10 * mean; k++, logP += Math.log(mean / k)) {
      moment += Math.exp(logP - (tilt * (k - mean) ** 2) / mean);
    }
    const logOdds =
      tilt * LOWEST_CHI_SQUARE + 256 * Math.log(moment) + Math.log(2.51 * Math.sqrt(n));
    expect(logOdds / Math.LN2).toBeLessThan(-48);
  });
});
