import { expect, test, vi } from 'vitest';
import { Gate } from '../../src/core/gate.js';
import { AlarmPolicy } from '../../src/entropy/health/alarm-policy.js';

const OUTCOMES = { a: 'alarm', f: 'failure', p: 'failure' };
const REPORTS = {
  g: { kind: 'gap', isLinkFault: false },
  l: { kind: 'gap', isLinkFault: true },
  x: { kind: 'garbled' },
  e: { kind: 'clean-end' },
};

/**
 * Each letter of `script` is an event. Replies: `.` passes, `q` passes and is known to be whole, `z` passes but does not show that the one
 * before was whole, `a` is an alarm, `f` a failure, and `p` a predictor's failure. Others: `s` is a bad
 * status, `g` a gap, `l` a silent link, `x` garbled bytes, and `e` a clean end.
 *
 * In the result, a reply's place has `+` if it was released, `-` if it was wiped, and `h` if it is still
 * held. `!` is a failure, `~` a gradual one, and `#` a link that was given up.
 */
function fateOf(script: string, options = {}) {
  const { minEntropy = 7, unfiltered = false, length = 16_000, tests = true } = options;
  const { isFramed = true } = options;
  const [selfTest, notify] = [vi.fn(), vi.fn()];
  const monitor = tests ? { minEntropy, unfiltered } : undefined;
  const gate = new Gate(new AlarmPolicy({ name: 'unit', monitor, selfTest, notify }));
  const [replies, released] = [[], []];
  let [unconfirmedBytes, error] = [0, undefined];
  try {
    for (const letter of script) {
      unconfirmedBytes =
        isFramed && letter !== 'q' ? length + (letter === 'z' ? unconfirmedBytes : 0) : 0;
      const reply = { kind: 'reply', bytes: Buffer.alloc(length, 1), unconfirmedBytes };
      replies.push(letter in REPORTS || letter === 's' ? letter : reply);
      const test = letter === 'p' ? 'predictor' : 'loop';
      if (monitor) monitor.judge = () => ({ outcome: OUTCOMES[letter] ?? 'pass', test });
      if (letter === 's') gate.receiveBadStatus(7);
      else released.push(...gate.receive(REPORTS[letter] ?? reply));
    }
  } catch (thrown) {
    error = thrown;
    gate.dropHeld();
  }
  const fates = replies.map((reply) => {
    if (typeof reply === 'string') return reply;
    if (reply.bytes.every((byte) => byte === 0)) return released.includes(reply) ? 'zeros' : '-';
    return released.includes(reply) ? '+' : 'h';
  });
  if (error) fates.splice(-1, 1, error.isGradual ? '~' : error.code === 'link-garbled' ? '#' : '!');
  expect(released).toEqual(replies.filter((reply) => released.includes(reply)));
  return {
    fate: fates.join(''),
    error,
    selfTests: selfTest.mock.calls.length,
    notices: notify.mock.calls.map(([{ kind, message }]) => `${kind}: ${message}`),
    alarms: gate.policy.alarmCount,
  };
}

test.each([
  ['....', {}, '-++h'],
  ['....', { length: 50_000 }, '-++h'],
  ['......', { minEntropy: 8 }, '---++h'],
  ['....', { unfiltered: true }, '-++h'],
  ['....', { tests: false }, '+++h'],
])(
  'the start-up test uses up the first replies: "%s" with %j gives "%s"',
  (script, options, fate) => {
    expect(fateOf(script, options).fate).toBe(fate);
  },
);

test.each([
  ['....', {}, '-++h'],
  ['.....', { minEntropy: 4, length: 4096 }, '-++hh'],
  ['.....', { minEntropy: 4, length: 8191 }, '-++hh'],
  ['.....', { minEntropy: 4, length: 8192 }, '-+++h'],
  ['.....', { minEntropy: 3 }, '-++hh'],
  ['.....', { minEntropy: 3.9 }, '-++hh'],
  ['.....', { minEntropy: 2.1 }, '-++hh'],
  ['....', { unfiltered: true }, '-+++'],
  ['....', { tests: false }, '++++'],
])('a reply waits for later bytes: "%s" with %j gives "%s"', (script, options, fate) => {
  expect(fateOf(script, { isFramed: false, ...options }).fate).toBe(fate);
});

test.each([
  ['...zz', {}, '-+hhh'],
  ['...zz.', {}, '-++++h'],
  ['...zx', {}, '-+--x'],
  ['...xqxqxq', {}, '-+-x+x+xh'],
  ['..qxx', {}, '-+hxx'],
  ['..qlq', {}, '-+-lh'],
  ['.qzx', { minEntropy: 3 }, '-h-x'],
  ['...zz', { tests: false }, '++hhh'],
  ['...zx', { tests: false }, '++--x'],
])(
  'a reply waits until it is known to be whole: "%s" with %j gives "%s"',
  (script, options, fate) => {
    expect(fateOf(script, options).fate).toBe(fate);
  },
);

test.each([
  ['...a...', '-+---+h', 1],
  ['...s...', '-+-s-+h', 1],
  ['...g..', '-+-g+h', 0],
  ['...l..', '-+-l+h', 0],
  ['...f', '-+-!', 0],
  ['...p', '-+-~', 0],
])('what is held is dropped: "%s" gives "%s", and %i self-tests', (script, fate, selfTests) => {
  expect(fateOf(script)).toMatchObject({ fate, selfTests });
});

test.each([
  ['...e', '-++e'],
  ['...ee', '-++ee'],
  ['...ge', '-+-ge'],
  ['...ae', '-+--e'],
  ['.e', '-e'],
])('a clean end releases what is held: "%s" gives "%s"', (script, fate) => {
  expect(fateOf(script, { isFramed: false }).fate).toBe(fate);
});

test.each([
  ['a.a.a', {}, '----!', 'health-test'],
  ['s.s.a', {}, 's-s-!', 'health-test'],
  ['a.a.s', {}, '----!', 'device-status'],
  ['sss', { tests: false }, 'ss!', 'device-status'],
  ['sss', { unfiltered: true }, 'ss!', 'device-status'],
  ['.f', { unfiltered: true }, '-!', 'health-test'],
])('the third alarm is a failure: "%s" with %j gives "%s"', (script, options, fate, code) => {
  expect(fateOf(script, options)).toMatchObject({ fate, error: { code } });
});

test.each([
  ['a', 97, true],
  ['a', 98, false],
  ['s', 97, true],
  ['s', 98, false],
])('a third "%s" after %i sound replies is a failure: %s', (alarm, count, isFailure) => {
  const script = `${alarm}${alarm}${'.'.repeat(count)}${alarm}`;
  expect(fateOf(script).error?.message.includes('third alarm') ?? false).toBe(isFailure);
});

test('an unfiltered source keeps the replies that raise alarms', () => {
  const options = { unfiltered: true, isFramed: false };
  expect(fateOf('.aaas.', options)).toMatchObject({ fate: '-+++s+', selfTests: 0, alarms: 4 });
});

test.each([
  ['..a', false, 'That reply was dropped'],
  ['..a', true, 'This source is not filtered'],
  ['..s', false, 'status 7'],
])('the alarm in "%s" is counted and reported (unfiltered: %s)', (script, unfiltered, words) => {
  const notices = [expect.stringMatching(`^alarm: unit: .*${words}`)];
  expect(fateOf(script, { unfiltered })).toMatchObject({ notices, alarms: 1 });
});

test("a predictor's failure casts doubt only on bytes that have passed", () => {
  const hasDoubt = (script) => fateOf(script).error.hint.includes('just before');
  expect(['p', '.p', '...p', '...f'].map(hasDoubt)).toEqual([false, false, true, false]);
});

test('a link that never gives two sound replies in a row is given up', () => {
  const endOf = (script) => fateOf(script).fate.at(-1);
  const scripts = [
    '.l'.repeat(9),
    '.l'.repeat(10),
    '.x'.repeat(10),
    '.g'.repeat(20),
    '...l'.repeat(20),
  ];
  expect(scripts.map(endOf)).toEqual(['l', '#', '#', 'g', 'l']);
});
