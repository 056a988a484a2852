import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AlarmPolicy } from '../../src/entropy/health/alarm-policy.js';
import { binomialTail, criticalCount } from '../../src/entropy/health/cutoffs.js';
import { HealthMonitor } from '../../src/entropy/health/monitor.js';
import { PREDICTOR_COUNT } from '../../src/entropy/health/predictors/families.js';
import { HitTotals, Window } from '../../src/entropy/health/predictors/window.js';
import { noise } from '../helpers/reference.js';
import {
  chainsAt,
  DYING_CIRCUITS,
  evenBytes,
  guessable,
  shapesAt,
  sourceOf,
  subtleShapesAt,
} from '../helpers/sources.js';

/** Which replies were let through, up to the failure. */
function screen(claim: number, next: (index: number) => Buffer, replies: number) {
  const monitor = new HealthMonitor(claim, false);
  const policy = new AlarmPolicy({ name: 'unit', monitor });
  const admitted: number[] = [];
  for (let index = 0; index < replies; index++) {
    try {
      if (policy.test(next(index))) admitted.push(index);
    } catch (failure) {
      return { admitted, failure, failedAt: index, monitor, policy };
    }
  }
  return { admitted, monitor, policy };
}

test('the binomial tail agrees with the summed cutoffs', () => {
  fc.assert(
    fc.property(fc.integer({ min: 2000, max: 50_000 }), fc.integer({ min: 1, max: 80 }), (n, h) => {
      const [p, odds] = [2 ** (-h / 10), 2 ** -60];
      const most = criticalCount(n, p, odds);
      expect([binomialTail(n, p, most) > odds, binomialTail(n, p, most + 1) <= odds]).toEqual([
        true,
        true,
      ]);
    }),
  );
  expect(binomialTail(10, 0.5, 10)).toBeCloseTo(2 ** -10, 10);
});

describe.each([
  [7, 16_000],
  [7, 4096],
  [8, 16_000],
  [6, 50_000],
  [4, 16_000],
])('at H = %i, in replies of %i bytes,', (claim, size) => {
  const weak = Object.entries(shapesAt(claim - 1)).filter(
    ([name]) => (size === 16_000 && claim < 8) || !name.includes('last reply'),
  );

  test.each(weak)('%s that is guessed twice as often gives no byte', (name, rule) => {
    const next = sourceOf(rule, name);
    const { admitted, failure } = screen(claim, () => next(size), 40);
    expect([admitted, failure?.code]).toEqual([[], 'health-test']);
  });

  test.each(Object.entries({ ...shapesAt(claim), ...subtleShapesAt(claim), ...chainsAt(claim) }))(
    '%s at exactly the claim raises no alarm',
    (name, rule) => {
      const [monitor, next] = [new HealthMonitor(claim, false), sourceOf(rule, name)];
      for (let bytes = 0; bytes < 5e5; bytes += size)
        expect(monitor.judge(next(size)).outcome).toBe('pass');
      expect(monitor.margin.worst).toBeGreaterThan(claim - 0.02);
    },
  );
});

describe('at a Pro’s claim', () => {
  const afterSoundNoise = (rule, name: string, replies: number) => {
    const [sound, weak] = [evenBytes(name), sourceOf(rule, name)];
    return screen(7, (index) => (index < 300 ? sound : weak)(16_000), 300 + replies);
  };

  test.each(Object.entries(DYING_CIRCUITS))('%s gives no byte', (name, rule) => {
    const next = sourceOf(rule, name);
    const { admitted, failure } = screen(7, () => next(16_000), 10);
    expect([admitted, failure?.code]).toEqual([[], 'health-test']);
  });

  test.each(Object.entries(shapesAt(6)))(
    '%s that begins mid-run ends within two replies',
    (name, rule) => {
      expect(afterSoundNoise(rule, name, 3).failedAt).toBeLessThanOrEqual(
        name.includes('last reply') ? 302 : 301,
      );
    },
  );

  test.each(Object.entries({ ...shapesAt(6.5), ...subtleShapesAt(6.5) }))(
    '%s that loses half a bit is found within 10 MB',
    (name, rule) => {
      expect(afterSoundNoise(rule, name, 625).failure?.message).toContain('predictor test');
    },
  );

  test.each([
    ['a faint far echo', guessable(5.5, (back) => back(1000))],
    ...Object.entries(chainsAt(5.5)),
  ])('%s that begins mid-run, and must first be found, ends within 4 MB', (name, rule) => {
    expect(afterSoundNoise(rule, name, 250).failure?.message).toContain('predictor test');
  });

  test('one lucky reply is one alarm, though it stays in the longer windows', () => {
    const sound = evenBytes('lucky');
    const lucky = (bytes: Buffer) => {
      for (let at = 100; at < 16_000; at += 104) bytes[at] = bytes[at - 9];
      return bytes;
    };
    const edge = sourceOf(shapesAt(7)['few values'], 'edge');
    const next = (index: number) => (index === 5 ? lucky(sound(16_000)) : edge(16_000));
    const { failure, policy, admitted } = screen(7, next, 10);
    expect([failure, policy.alarmCount, admitted]).toEqual([undefined, 1, [1, 2, 3, 4, 7, 8, 9]]);
  });
});

test('the margin follows a source down and up again, and keeps the worst', () => {
  const [sound, tired] = [evenBytes('sound'), sourceOf(shapesAt(6)['a sticky byte'], 'tired')];
  const monitor = new HealthMonitor(5, false);
  const after = (next) => {
    for (let index = 0; index < 260; index++) monitor.judge(next(16_000));
    return monitor.margin;
  };
  expect(after(sound)).toMatchObject({ claim: 5, recent: 8, worst: 8 });
  expect(after(tired)).toMatchObject({
    recent: expect.closeTo(6.03, 1),
    predictor: 'the last byte',
  });
  expect(after(sound)).toMatchObject({ recent: 8, worst: expect.closeTo(6.03, 1) });
});

test.for([0, 16_000, 128_000])('no leader of a window of %i bytes is above its ceiling', (span) => {
  const totals = new HitTotals();
  const window = new Window(span, totals);
  // Every predictor has the best score once, and the totals wrap meanwhile.
  for (let best = 0; best < PREDICTOR_COUNT; best++) {
    const hits = Int32Array.from(noise(PREDICTOR_COUNT, best));
    hits[best] = 2 ** 24;
    window.slide();
    totals.add(hits, 16_000, 2000);
    const ceilings = window.ceilings();
    window.leaders().forEach((leader, kind) => {
      expect(leader.hits).toBeLessThanOrEqual(ceilings[kind].hits);
      if (span === 0) expect(leader).toMatchObject(ceilings[kind]);
    });
  }
});
