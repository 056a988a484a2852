import { expect, test, vi } from 'vitest';
import { AlarmLog } from '../../src/entropy/health/alarms.js';
import { GradualFailure, HealthGate } from '../../src/entropy/health/gate.js';

const OUTCOMES = { '.': 'pass', s: 'pass', a: 'alarm', f: 'failure', p: 'failure' };

/**
 * Each letter is a reply: `.` passes, `s` passes after a bad status, `a` is an alarm, `f` a failure, and
 * `p` a predictor's. In the result, `+` went out, `-` did not, and `!` or `~` is a sudden or gradual failure.
 */
function fateOf(script: string, { minEntropy = 7, unfiltered = false, length = 16_000 } = {}) {
  const [alarms, selfTest, notify] = [new AlarmLog(), vi.fn(), vi.fn()];
  const monitor = { minEntropy, unfiltered, judge: undefined };
  const gate = new HealthGate('unit', monitor, alarms, selfTest, notify);
  let fate = '';
  try {
    for (const letter of script) {
      alarms.countReply();
      if (letter === 's') alarms.raise();
      monitor.judge = () => ({
        outcome: OUTCOMES[letter],
        test: letter === 'p' ? 'predictor' : 'loop',
      });
      fate += gate.admits(new Uint8Array(length)) ? '+' : '-';
    }
  } catch (error) {
    expect(error.code).toBe('health-test');
    fate += error instanceof GradualFailure ? '~' : '!';
  }
  return {
    fate,
    selfTests: selfTest.mock.calls.length,
    notices: notify.mock.calls.length,
    alarms: alarms.total,
  };
}

test.each([
  ['...', {}, '-++', 0],
  ['...', { length: 50_000 }, '-++', 0],
  ['.....', { minEntropy: 8 }, '---++', 0],
  ['..a...', {}, '-+--++', 1],
  ['..a...', { minEntropy: 4 }, '-+--++', 1],
  ['..s..', {}, '-+-++', 1],
  ['a.a.a', {}, '----!', 2],
  ['..s.s.a', {}, '-+-+-+!', 2],
  ['..f', {}, '-+!', 0],
  ['..p', {}, '-+~', 0],
  ['.aaas.', { unfiltered: true }, '-+++++', 0],
  ['.f', { unfiltered: true }, '-!', 0],
])(
  '"%s" with %j gives "%s", and repeats the self-test %i times',
  (script, options, fate, selfTests) => {
    expect(fateOf(script, options)).toMatchObject({ fate, selfTests });
  },
);

test.each([false, true])('an alarm is counted and reported (unfiltered: %s)', (unfiltered) => {
  expect(fateOf('..a.', { unfiltered })).toMatchObject({ notices: 1, alarms: 1 });
});

test.each([
  [97, true],
  [98, false],
])('a third alarm after %i sound replies is a failure: %s', (count, isFailure) => {
  expect(fateOf(`aa${'.'.repeat(count)}a`).fate.endsWith('!')).toBe(isFailure);
});

test.each([
  [97, 1, true],
  [98, 1, false],
  [0, 0, false],
])(
  'after %i more replies, %i alarms of a new opening make a third: %s',
  (replies, count, isFailure) => {
    const [earlier, later] = [new AlarmLog(), new AlarmLog()];
    for (let reply = 0; reply < 502 + replies; reply++) {
      earlier.countReply();
      if (reply === 500 || reply === 501) earlier.raise();
    }
    later.countReply();
    if (count > 0) later.raise();
    expect([later.follow(earlier), later.total]).toEqual([isFailure, count]);
  },
);
