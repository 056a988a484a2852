import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HealthMonitor } from '../../src/entropy/health/monitor.js';
import { noise } from '../helpers/reference.js';

const COUNT = 64_000;
const RUNS = { numRuns: Number(process.env.BOARDS ?? 40), seed: 1 };

/** The low bytes of readings on a bell curve, whose mean at each place is `meanAt` that place. */
function readings(deviation: number, meanAt: (at: number) => number, seed: number, count = COUNT) {
  const dice = noise(8 * count, `drift ${seed}`);
  const uniform = (at: number) => (dice.readUInt32LE(4 * at) + 0.5) / 2 ** 32;
  return Buffer.alloc(count).map((_, at) => {
    const normal =
      Math.sqrt(-2 * Math.log(uniform(2 * at))) * Math.cos(2 * Math.PI * uniform(2 * at + 1));
    return Math.round(meanAt(at) + deviation * normal) & 255;
  });
}

/** The min-entropy of such readings, less a tenth of a bit. */
const claimFor = (deviation: number) => Math.log2(deviation * Math.sqrt(2 * Math.PI)) - 0.1;

function firstObjection(samples: Uint8Array, claim: number, replyLength: number) {
  const monitor = new HealthMonitor(claim, false, {}, undefined, true);
  for (let at = 0; at + replyLength <= samples.length; at += replyLength) {
    const verdict = monitor.judge(samples.subarray(at, at + replyLength));
    if (verdict.outcome !== 'pass') return verdict;
  }
  return undefined;
}

const board = {
  deviation: fc.integer({ min: 1, max: 16 }),
  mean: fc.integer({ min: 480, max: 544 }),
  replyLength: fc.constantFrom(4096, 5001, 16_000),
  onset: fc.integer({ min: 3000, max: 40_000 }),
  seed: fc.nat(),
};

test('readings whose mean creeps from 520 to 530 pass', () => {
  const samples = readings(4, (at) => 520 + at / 40_000, 1, 400_000);
  expect(firstObjection(samples, 3, 16_000)).toBeUndefined();
});

test('a board whose mean moves, at any speed, passes', () => {
  const move = {
    distance: fc.integer({ min: -64, max: 64 }),
    duration: fc.constantFrom(1, 500, 5000, 20_000),
  };
  fc.assert(
    fc.property(fc.record({ ...board, ...move }), (drawn) => {
      const { deviation, mean, replyLength, onset, seed, distance, duration } = drawn;
      const meanAt = (at: number) =>
        mean + distance * Math.min(1, Math.max(0, (at - onset) / duration));
      const samples = readings(deviation, meanAt, seed);
      expect(firstObjection(samples, claimFor(deviation), replyLength)).toBeUndefined();
    }),
    RUNS,
  );
});

test('a busy data line that dies fails, even under a low claim and a drift', () => {
  const fault = {
    bit: fc.nat(7),
    staysHigh: fc.boolean(),
    drift: fc.integer({ min: -10, max: 10 }),
  };
  fc.assert(
    fc.property(fc.record({ ...board, ...fault }), (drawn) => {
      const { deviation, mean, replyLength, onset, seed, bit, staysHigh, drift } = drawn;
      const sound = readings(deviation, (at) => mean + (drift * at) / COUNT, seed);
      const mask = 1 << bit;
      const highShare =
        sound.subarray(onset - 1000, onset + 1000).filter((sample) => sample & mask).length / 2000;
      fc.pre(highShare > 0.2 && highShare < 0.8);
      const kill = (sample: number) => (staysHigh ? sample | mask : sample & ~mask);
      const samples = sound.map((sample, at) => (at < onset ? sample : kill(sample)));
      expect(firstObjection(samples, 0.1, replyLength)).toMatchObject({
        outcome: 'failure',
        detail: expect.stringContaining(`bit ${bit} stays ${staysHigh ? 'high' : 'low'}`),
      });
    }),
    RUNS,
  );
});
