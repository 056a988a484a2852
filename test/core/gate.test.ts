import { describe, expect, test, vi } from 'vitest';
import { Gate } from '../../src/core/gate.js';
import { AlarmPolicy } from '../../src/entropy/health/alarm-policy.js';

// Replies, each with the verdict that the health tests give it.
/** Passes, and shows that the replies before it were whole. */
const ok = { verdict: { outcome: 'pass' } };
/** Passes, and a quiet line after it shows that it is whole itself. */
const confirmed = { ...ok, isConfirmed: true };
/** Passes, but begins with a zero, and so does not show that the reply before it was whole. */
const unconfirmed = { ...ok, beginsWithZero: true };
const alarm = { verdict: { outcome: 'alarm', test: 'loop' } };
const failure = { verdict: { outcome: 'failure', test: 'loop' } };
const predictorFailure = { verdict: { outcome: 'failure', test: 'predictor' } };

// What else a source can report.
const badStatus = { status: 7 };
const gap = { report: { kind: 'gap', isLinkFault: false } };
const silence = { report: { kind: 'gap', isLinkFault: true } };
const garbled = { report: { kind: 'garbled' } };
const cleanEnd = { report: { kind: 'clean-end' } };

// What becomes of a reply.
const released = 'released';
const wiped = 'wiped';
const held = 'held';

// What the gate can throw.
const deviceFailed = 'device failed';
const deviceFailedGradually = 'device failed gradually';
const linkGivenUp = 'link given up';

function nameOfError(error) {
  if (error.isGradual) return deviceFailedGradually;
  return error.code === 'link-garbled' ? linkGivenUp : deviceFailed;
}

/**
 * Puts the events through a gate. `fates` has one entry for each reply, in order. Only the last event
 * may throw, and `fates` then ends with the error in its place.
 */
function run(events, options = {}) {
  const { minEntropy = 7, unfiltered = false, length = 16_000 } = options;
  const { healthTests = true, isFramed = true } = options;
  const selfTest = vi.fn();
  const notify = vi.fn();
  const judge = vi.fn();
  const monitor = healthTests ? { minEntropy, unfiltered, judge } : undefined;
  const gate = new Gate(new AlarmPolicy({ name: 'unit', monitor, selfTest, notify }));
  const replies = [];
  const output = [];
  let unconfirmedBytes = 0;
  let error;

  for (const event of events) {
    expect(error, 'an error before the last event').toBeUndefined();
    if (!event.beginsWithZero) unconfirmedBytes = 0;
    if (isFramed && !event.isConfirmed) unconfirmedBytes += length;
    const reply = { kind: 'reply', bytes: Buffer.alloc(length, 1), unconfirmedBytes };
    judge.mockReturnValue(event.verdict);
    try {
      if (event.status) gate.receiveBadStatus(event.status);
      else output.push(...gate.receive(event.report ?? reply));
      if (event.verdict) replies.push(reply);
    } catch (thrown) {
      error = thrown;
      gate.dropHeld();
    }
  }

  const fates = replies.map((reply) => {
    const isZeros = reply.bytes.every((byte) => byte === 0);
    if (output.includes(reply)) return isZeros ? 'released as zeros' : released;
    return isZeros ? wiped : held;
  });
  expect(output, 'the order of release').toEqual(replies.filter((reply) => output.includes(reply)));
  return {
    fates: error ? [...fates, nameOfError(error)] : fates,
    error,
    selfTests: selfTest.mock.calls.length,
    notices: notify.mock.calls.map(([{ kind, message }]) => `${kind}: ${message}`),
    alarms: gate.policy.alarmCount,
  };
}

const fates = (events, options = {}) => run(events, options).fates;
const times = (count: number, ...events) => Array(count).fill(events).flat();

describe('the start-up test uses up the first replies', () => {
  test('one of a SwiftRNG', () => {
    expect(fates([ok, ok, ok, ok])).toEqual([wiped, released, released, held]);
  });

  test('one of a TL', () => {
    expect(fates([ok, ok, ok, ok], { length: 50_000 })).toEqual([wiped, released, released, held]);
  });

  test('three at a claim of 8', () => {
    const events = [ok, ok, ok, ok, ok, ok];
    expect(fates(events, { minEntropy: 8 })).toEqual([
      wiped,
      wiped,
      wiped,
      released,
      released,
      held,
    ]);
  });

  test('one of an unfiltered source too', () => {
    const events = [ok, ok, ok, ok];
    expect(fates(events, { unfiltered: true })).toEqual([wiped, released, released, held]);
  });

  test('none with the health tests off', () => {
    const events = [ok, ok, ok, ok];
    expect(fates(events, { healthTests: false })).toEqual([released, released, released, held]);
  });
});

describe('a reply waits for later bytes', () => {
  test('16,000 of them at a claim of 7', () => {
    expect(fates([ok, ok, ok, ok], { isFramed: false })).toEqual([wiped, released, released, held]);
  });

  test('two short replies at a claim of 4', () => {
    const events = [ok, ok, ok, ok, ok];
    expect(fates(events, { isFramed: false, minEntropy: 4, length: 4096 })).toEqual([
      wiped,
      released,
      released,
      held,
      held,
    ]);
  });

  test('8,191 bytes are too few at a claim of 4', () => {
    const events = [ok, ok, ok, ok, ok];
    expect(fates(events, { isFramed: false, minEntropy: 4, length: 8191 })).toEqual([
      wiped,
      released,
      released,
      held,
      held,
    ]);
  });

  test('8,192 bytes are enough at a claim of 4', () => {
    const events = [ok, ok, ok, ok, ok];
    expect(fates(events, { isFramed: false, minEntropy: 4, length: 8192 })).toEqual([
      wiped,
      released,
      released,
      released,
      held,
    ]);
  });

  test('32,000 of them at a claim of 3', () => {
    const events = [ok, ok, ok, ok, ok];
    expect(fates(events, { isFramed: false, minEntropy: 3 })).toEqual([
      wiped,
      released,
      released,
      held,
      held,
    ]);
  });

  test('a claim just under 4 waits as one of 3 does', () => {
    const events = [ok, ok, ok, ok, ok];
    expect(fates(events, { isFramed: false, minEntropy: 3.9 })).toEqual([
      wiped,
      released,
      released,
      held,
      held,
    ]);
  });

  test('a claim just over 2 waits as one of 3 does', () => {
    const events = [ok, ok, ok, ok, ok];
    expect(fates(events, { isFramed: false, minEntropy: 2.1 })).toEqual([
      wiped,
      released,
      released,
      held,
      held,
    ]);
  });

  test('but not on an unfiltered source', () => {
    const events = [ok, ok, ok, ok];
    expect(fates(events, { isFramed: false, unfiltered: true })).toEqual([
      wiped,
      released,
      released,
      released,
    ]);
  });

  test('and not with the health tests off', () => {
    const events = [ok, ok, ok, ok];
    expect(fates(events, { isFramed: false, healthTests: false })).toEqual([
      released,
      released,
      released,
      released,
    ]);
  });
});

describe('a reply waits until it is known to be whole', () => {
  test('unconfirmed replies are held', () => {
    const events = [ok, ok, ok, unconfirmed, unconfirmed];
    expect(fates(events)).toEqual([wiped, released, held, held, held]);
  });

  test('one that confirms them releases them all', () => {
    const events = [ok, ok, ok, unconfirmed, unconfirmed, ok];
    expect(fates(events)).toEqual([wiped, released, released, released, released, held]);
  });

  test('garbled bytes wipe them', () => {
    expect(fates([ok, ok, ok, unconfirmed, garbled])).toEqual([wiped, released, wiped, wiped]);
  });

  test('confirmed replies get through a link that garbles every other one', () => {
    const events = [ok, ok, ok, garbled, confirmed, garbled, confirmed, garbled, confirmed];
    expect(fates(events)).toEqual([wiped, released, wiped, released, released, held]);
  });

  test('garbled bytes do not wipe a confirmed reply', () => {
    expect(fates([ok, ok, confirmed, garbled, garbled])).toEqual([wiped, released, held]);
  });

  test('silence wipes even a confirmed reply', () => {
    expect(fates([ok, ok, confirmed, silence, confirmed])).toEqual([wiped, released, wiped, held]);
  });

  test('garbled bytes wipe only back to the last confirmed reply', () => {
    const events = [ok, confirmed, unconfirmed, garbled];
    expect(fates(events, { minEntropy: 3 })).toEqual([wiped, held, wiped]);
  });

  test('it waits even with the health tests off', () => {
    const events = [ok, ok, ok, unconfirmed, unconfirmed];
    expect(fates(events, { healthTests: false })).toEqual([released, released, held, held, held]);
  });

  test('garbled bytes wipe it even with the health tests off', () => {
    const events = [ok, ok, ok, unconfirmed, garbled];
    expect(fates(events, { healthTests: false })).toEqual([released, released, wiped, wiped]);
  });
});

describe('what is held is dropped', () => {
  test('by an alarm, which repeats the start-up test', () => {
    const result = run([ok, ok, ok, alarm, ok, ok, ok]);
    expect(result.fates).toEqual([wiped, released, wiped, wiped, wiped, released, held]);
    expect(result.selfTests).toBe(1);
  });

  test('by a bad status, which repeats the start-up test', () => {
    const result = run([ok, ok, ok, badStatus, ok, ok, ok]);
    expect(result.fates).toEqual([wiped, released, wiped, wiped, released, held]);
    expect(result.selfTests).toBe(1);
  });

  test('by a gap', () => {
    const result = run([ok, ok, ok, gap, ok, ok]);
    expect(result.fates).toEqual([wiped, released, wiped, released, held]);
    expect(result.selfTests).toBe(0);
  });

  test('by silence', () => {
    const result = run([ok, ok, ok, silence, ok, ok]);
    expect(result.fates).toEqual([wiped, released, wiped, released, held]);
    expect(result.selfTests).toBe(0);
  });

  test('by a failure', () => {
    const result = run([ok, ok, ok, failure]);
    expect(result.fates).toEqual([wiped, released, wiped, deviceFailed]);
    expect(result.selfTests).toBe(0);
  });

  test("by a predictor's failure", () => {
    const result = run([ok, ok, ok, predictorFailure]);
    expect(result.fates).toEqual([wiped, released, wiped, deviceFailedGradually]);
    expect(result.selfTests).toBe(0);
  });
});

describe('a clean end releases what is held', () => {
  test('with no wait for later bytes', () => {
    expect(fates([ok, ok, ok, cleanEnd], { isFramed: false })).toEqual([wiped, released, released]);
  });

  test('only once', () => {
    const events = [ok, ok, ok, cleanEnd, cleanEnd];
    expect(fates(events, { isFramed: false })).toEqual([wiped, released, released]);
  });

  test('but not what a gap has dropped', () => {
    const events = [ok, ok, ok, gap, cleanEnd];
    expect(fates(events, { isFramed: false })).toEqual([wiped, released, wiped]);
  });

  test('nor what an alarm has dropped', () => {
    const events = [ok, ok, ok, alarm, cleanEnd];
    expect(fates(events, { isFramed: false })).toEqual([wiped, released, wiped, wiped]);
  });

  test('nor what the start-up test has used up', () => {
    expect(fates([ok, cleanEnd], { isFramed: false })).toEqual([wiped]);
  });
});

describe('the third alarm is a failure', () => {
  test('three from the health tests', () => {
    const result = run([alarm, ok, alarm, ok, alarm]);
    expect(result.fates).toEqual([wiped, wiped, wiped, wiped, deviceFailed]);
    expect(result.error.code).toBe('health-test');
  });

  test('two bad statuses and then an alarm', () => {
    const result = run([badStatus, ok, badStatus, ok, alarm]);
    expect(result.fates).toEqual([wiped, wiped, deviceFailed]);
    expect(result.error.code).toBe('health-test');
  });

  test('two alarms and then a bad status', () => {
    const result = run([alarm, ok, alarm, ok, badStatus]);
    expect(result.fates).toEqual([wiped, wiped, wiped, wiped, deviceFailed]);
    expect(result.error.code).toBe('device-status');
  });

  test('three bad statuses with the health tests off', () => {
    const result = run([badStatus, badStatus, badStatus], { healthTests: false });
    expect(result.fates).toEqual([deviceFailed]);
    expect(result.error.code).toBe('device-status');
  });

  test('three bad statuses of an unfiltered source', () => {
    const result = run([badStatus, badStatus, badStatus], { unfiltered: true });
    expect(result.fates).toEqual([deviceFailed]);
    expect(result.error.code).toBe('device-status');
  });

  test('an unfiltered source can also fail at once', () => {
    const result = run([ok, failure], { unfiltered: true });
    expect(result.fates).toEqual([wiped, deviceFailed]);
    expect(result.error.code).toBe('health-test');
  });
});

test.each([
  { name: 'alarm', event: alarm, count: 97, isFailure: true },
  { name: 'alarm', event: alarm, count: 98, isFailure: false },
  { name: 'bad status', event: badStatus, count: 97, isFailure: true },
  { name: 'bad status', event: badStatus, count: 98, isFailure: false },
])(
  'a third $name after $count sound replies is a failure: $isFailure',
  ({ event, count, isFailure }) => {
    const { error } = run([event, event, ...times(count, ok), event]);
    expect(error?.message.includes('third alarm') ?? false).toBe(isFailure);
  },
);

test('an unfiltered source keeps the replies that raise alarms', () => {
  const result = run([ok, alarm, alarm, alarm, badStatus, ok], {
    unfiltered: true,
    isFramed: false,
  });
  expect(result.fates).toEqual([wiped, released, released, released, released]);
  expect(result).toMatchObject({ selfTests: 0, alarms: 4 });
});

test.each([
  { event: alarm, unfiltered: false, words: 'That reply was dropped' },
  { event: alarm, unfiltered: true, words: 'This source is not filtered' },
  { event: badStatus, unfiltered: false, words: 'status 7' },
])('an alarm is counted, and reported with $words', ({ event, unfiltered, words }) => {
  const notices = [expect.stringMatching(`^alarm: unit: .*${words}`)];
  expect(run([ok, ok, event], { unfiltered })).toMatchObject({ notices, alarms: 1 });
});

test("a predictor's failure casts doubt only on bytes that have passed", () => {
  const hasDoubt = (events) => run(events).error.hint.includes('just before');
  expect(hasDoubt([predictorFailure])).toBe(false);
  expect(hasDoubt([ok, predictorFailure])).toBe(false);
  expect(hasDoubt([ok, ok, ok, predictorFailure])).toBe(true);
  expect(hasDoubt([ok, ok, ok, failure])).toBe(false);
});

test('a link that never gives two sound replies in a row is given up', () => {
  expect(run(times(9, ok, silence)).error).toBeUndefined();
  expect(fates(times(10, ok, silence)).at(-1)).toBe(linkGivenUp);
  expect(fates(times(10, ok, garbled)).at(-1)).toBe(linkGivenUp);
  expect(run(times(20, ok, gap)).error).toBeUndefined();
  expect(run(times(20, ok, ok, ok, silence)).error).toBeUndefined();
});
