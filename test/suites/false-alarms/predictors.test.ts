import { setImmediate as breathe } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { HealthMonitor } from '../../../src/entropy/health/monitor.js';
import { chainsAt, evenBytes, shapesAt, sourceOf, subtleShapesAt } from '../../helpers/sources.js';

const SOUND_GB = Number(process.env.SOUND_GB ?? 100);

/** The standard tests have their own, stated, rate: they are counted but may raise an alarm. */
async function run(name: string, claim: number, next: (count: number) => Buffer, bytes: number) {
  const monitor = new HealthMonitor(claim, false);
  const alarms: string[] = [];
  for (let reply = 0; reply < bytes / 16_000; reply++) {
    const verdict = monitor.judge(next(16_000));
    if (verdict.outcome !== 'pass') alarms.push(`${verdict.test} ${verdict.outcome}`);
    if (reply % 10_000 === 0) await breathe();
  }
  console.log(`${name} at H = ${claim}: worst ${monitor.margin.worst}; ${alarms.join(', ')}`);
  expect(alarms.filter((alarm) => !/^(repetition|adaptive) \w+ alarm$/.test(alarm))).toEqual([]);
}

test(`${SOUND_GB} GB of sound noise`, () => run('sound', 7, evenBytes('sound'), 1e9 * SOUND_GB));

test.each([
  ...Object.entries({ ...shapesAt(7), ...subtleShapesAt(7), ...chainsAt(7) }).map((row) => [
    ...row,
    7,
  ]),
  ['a drift', shapesAt(4)['a drift'], 4],
  ['a sticky byte', shapesAt(1)['a sticky byte'], 1],
])('1 GB of %s at exactly its claim', (name, rule, claim) =>
  run(name, claim, sourceOf(rule, name), 1e9),
);
