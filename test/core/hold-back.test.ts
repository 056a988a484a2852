import { describe, expect, test } from 'vitest';
import { Gate } from '../../src/core/gate.js';
import { AlarmPolicy } from '../../src/entropy/health/alarm-policy.js';
import { keystream } from '../../src/emulator/noise.js';
import { SOURCE_FAULTS } from '../../src/emulator/source-faults.js';
import { bytesToHoldBack } from '../../src/entropy/health/hold-back.js';
import { HealthMonitor } from '../../src/entropy/health/monitor.js';
import { blocksOf, noise } from '../helpers/reference.js';
import { deadNoise } from '../helpers/sources.js';

/** At how many places in a reply each fault begins. The figures in the docs are from 64. */
const ONSETS = Number(process.env.ONSETS ?? 1);
const LENGTH = 100_000;
/** These happen once, are no fault, or take megabytes to show. */
const LEFT_OUT = ['alarm', 'replayed-reply', 'uneven', 'half-a-bit-short'];

const SOUND = noise(LENGTH, 'sound');
const FAULTS = Object.entries(SOURCE_FAULTS)
  .filter(([name]) => !LEFT_OUT.includes(name))
  .map(([name, spoil]) => {
    const bytes = noise(LENGTH, name);
    spoil(bytes, { position: 0, dice: keystream(name, 'dice') });
    return [name, bytes];
  })
  .concat([['dead', deadNoise(LENGTH)]]);

/** Feeds a gate until its first alarm. Returns how far the passed and the released bytes reach. */
function screen(claim: number, bytes: Buffer, replyLength: number) {
  const monitor = new HealthMonitor(claim, false);
  const gate = new Gate(new AlarmPolicy({ name: 'unit', monitor }));
  const reach = { passed: 0, released: 0, isStopped: true };
  try {
    for (const block of blocksOf(Buffer.from(bytes), replyLength)) {
      const end = reach.passed + replyLength;
      const released = gate.receive({ kind: 'reply', bytes: block, unconfirmedBytes: 0, end });
      if (gate.policy.alarmCount > 0) return reach;
      reach.passed = end;
      reach.released = released.at(-1)?.end ?? reach.released;
    }
    return { ...reach, isStopped: false };
  } catch (error) {
    expect(error.code).toBe('health-test');
    return reach;
  }
}

describe.each([0.5, 1, 2, 3, 4, 5, 6, 7, 8])('at a claim of %d', (claim) => {
  test(
    'no byte is released of a fault that the start-up test would stop',
    { timeout: 6e4 * ONSETS },
    () => {
      const startUp = Math.max(16_000, 250 * 2 ** claim);
      const faults = FAULTS.filter(
        ([, bytes]) => screen(claim, bytes.subarray(0, startUp), 16_000).isStopped,
      );
      let longest = { name: '', bytes: 0 };
      for (const [name, faulty] of faults) {
        for (const replyLength of [4096, 16_000]) {
          // The predictors work harder in a source's first 64 kB.
          for (const reply of [2, Math.ceil(70_000 / replyLength)]) {
            for (let step = 0; step < ONSETS; step++) {
              const onset =
                (reply + 1) * replyLength - 80 - Math.floor((step * replyLength) / ONSETS);
              const bytes = Buffer.concat([SOUND.subarray(0, onset), faulty]);
              const { passed, released, isStopped } = screen(claim, bytes, replyLength);
              expect([isStopped, released <= onset], `${name} at ${onset}`).toEqual([true, true]);
              if (passed - onset > longest.bytes) longest = { name, bytes: passed - onset };
            }
          }
        }
      }
      if (ONSETS > 1)
        console.log(`At a claim of ${claim}, ${longest.name} hid in ${longest.bytes}`);
      expect(faults.length).toBeGreaterThanOrEqual(4);
      expect(longest.bytes).toSatisfy((bytes) => bytes > 0 && bytes <= bytesToHoldBack(claim));
    },
  );
});
