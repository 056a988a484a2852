import { expect, test } from 'vitest';
import { FinalLoss } from '../../src/support/link-errors.js';
import { GetrndError } from '../../src/index.js';
import { availabilityOf, stateAfter, stopReasonAfterLoss } from '../../src/core/policy.js';

const errorOf = (code) =>
  code === 'bug'
    ? new Error(code)
    : code === 'final'
      ? new FinalLoss('link-lost', code)
      : new GetrndError(code, code);

/** Members as words: a state, and after a colon why it was last lost. */
const membersOf = (text: string) =>
  text
    .split(' ')
    .filter(Boolean)
    .map((word) => word.split(':'))
    .map(([state, code]) => ({ state, lastLoss: code && errorOf(code) }));

test.each([
  ['', 'down', 'down'],
  ['ready', 'sound', 'sound'],
  ['ready starting', 'sound', 'starting'],
  ['ready absent:link-lost', 'sound', 'down'],
  ['ready failed:health-test', 'sound', 'down'],
  ['starting starting:no-device', 'starting', 'starting'],
  ['starting:link-lost failed:health-test', 'starting', 'down'],
  ['starting:link-garbled starting:link-silent', 'down', 'down'],
])('"%s" is %s, and under xor %s', (members, interleaved, xored) => {
  const availabilities = ['interleave', 'xor'].map((how) =>
    availabilityOf(membersOf(members), how),
  );
  expect(availabilities).toEqual([interleaved, xored]);
});

test.each([
  ['no-device link-lost link-silent link-garbled busy no-permission native-module', 'absent'],
  ['health-test device-status usage unsupported bug final', 'failed'],
])('after %s a member is %s', (codes, state) => {
  for (const code of codes.split(' ')) expect(stateAfter(errorOf(code)), code).toBe(state);
});

// The first member has just been lost.
test.each([
  ['absent:link-lost', '', 'link-lost'],
  ['absent:link-lost', 'wait', undefined],
  ['absent:link-lost', 'server', undefined],
  ['absent:link-lost ready', '', undefined],
  ['absent:link-lost starting', '', undefined],
  ['absent:link-lost ready', 'xor', 'link-lost'],
  ['absent:link-lost ready', 'xor wait', undefined],
  ['absent:link-garbled starting:link-garbled', '', 'link-garbled'],
  ['absent:link-garbled starting:link-garbled', 'wait', undefined],
  ['absent:link-lost failed:health-test', '', 'health-test'],
  ['absent:link-lost failed:unsupported', '', 'link-lost'],
  ['absent:busy', 'wait first', 'busy'],
  ['absent:busy', 'wait', undefined],
  ['absent:no-device', 'wait first', undefined],
  ['absent:busy absent:no-device', 'wait first', undefined],
  ['failed:health-test', 'wait', 'health-test'],
  ['failed:health-test', 'server', undefined],
  ['failed:device-status ready', 'first', undefined],
  ['failed:health-test ready', 'xor wait', 'health-test'],
  ['failed:health-test absent:link-lost', '', 'health-test'],
  ['failed:health-test absent:link-lost', 'wait', undefined],
  ['failed:unsupported ready', 'first', 'unsupported'],
  ['failed:unsupported ready', '', undefined],
  ['failed:usage ready', 'server first', undefined],
  ['failed:unsupported absent:link-lost', 'server', undefined],
  ['failed:unsupported', 'server wait', 'unsupported'],
  ['failed:final', 'wait', 'final'],
  ['failed:final ready', '', undefined],
  ['failed:bug ready', 'server', 'bug'],
])('"%s" with the rules "%s" ends in %s', (text, flags, verdict) => {
  const members = membersOf(text);
  const has = (flag: string) => flags.includes(flag);
  const combine = has('xor') ? 'xor' : 'interleave';
  const rules = { combine, wait: has('wait'), isServer: has('server') };
  expect(stopReasonAfterLoss(members, members[0], has('first'), rules)?.message).toBe(verdict);
});
