import { expect, test } from 'vitest';
import { FinalLoss } from '../../src/support/link-errors.js';
import { GetrndError } from '../../src/index.js';
import { availabilityOf, stateAfter, stopReasonAfterLoss } from '../../src/core/policy.js';

/** Returns the error with this code. `bug` is no GetrndError, and `final` is a loss that is for good. */
function errorOf(code: string) {
  if (code === 'bug') return new Error(code);
  return code === 'final' ? new FinalLoss('link-lost', code) : new GetrndError(code, code);
}

// The states of a pool's devices. Each function takes the reason why the device was last lost.
const ready = { state: 'ready' };
const starting = { state: 'starting' };
const reopening = (code: string) => ({ state: 'starting', lastLoss: errorOf(code) });
const absent = (code: string) => ({ state: 'absent', lastLoss: errorOf(code) });
const failed = (code: string) => ({ state: 'failed', lastLoss: errorOf(code) });

test('devices that take turns serve if any one is ready', () => {
  const availability = (...slots) => availabilityOf(slots, 'interleave');
  expect(availability()).toBe('down');
  expect(availability(ready)).toBe('sound');
  expect(availability(ready, starting)).toBe('sound');
  expect(availability(ready, absent('link-lost'))).toBe('sound');
  expect(availability(ready, failed('health-test'))).toBe('sound');
  expect(availability(starting, reopening('no-device'))).toBe('starting');
  expect(availability(reopening('link-lost'), failed('health-test'))).toBe('starting');
  expect(availability(reopening('link-garbled'), reopening('link-silent'))).toBe('down');
});

test('under xor, devices serve only if all are ready', () => {
  const availability = (...slots) => availabilityOf(slots, 'xor');
  expect(availability()).toBe('down');
  expect(availability(ready)).toBe('sound');
  expect(availability(ready, starting)).toBe('starting');
  expect(availability(ready, absent('link-lost'))).toBe('down');
  expect(availability(ready, failed('health-test'))).toBe('down');
  expect(availability(starting, reopening('no-device'))).toBe('starting');
  expect(availability(reopening('link-lost'), failed('health-test'))).toBe('down');
  expect(availability(reopening('link-garbled'), reopening('link-silent'))).toBe('down');
});

test.each([
  'no-device',
  'link-lost',
  'link-silent',
  'link-garbled',
  'busy',
  'no-permission',
  'native-module',
])('after %s a device is absent', (code) => {
  expect(stateAfter(errorOf(code))).toBe('absent');
});

test.each(['health-test', 'device-status', 'usage', 'unsupported', 'bug', 'final'])(
  'after %s a device is failed',
  (code) => {
    expect(stateAfter(errorOf(code))).toBe('failed');
  },
);

const goesOn = undefined;

/** Returns the code of the error that stops the pool, just after the first of `slots` was lost. */
function stopReason(slots, options = {}) {
  const { combine = 'interleave', wait = false, isServer = false, isFirstTry = false } = options;
  return stopReasonAfterLoss(slots, slots[0], isFirstTry, { combine, wait, isServer })?.message;
}

test('the loss of its only device stops a pool, unless it waits or is a server', () => {
  expect(stopReason([absent('link-lost')])).toBe('link-lost');
  expect(stopReason([absent('link-lost')], { wait: true })).toBe(goesOn);
  expect(stopReason([absent('link-lost')], { isServer: true })).toBe(goesOn);
});

test('a pool outlasts the loss of one device, but under xor only if it waits', () => {
  expect(stopReason([absent('link-lost'), ready])).toBe(goesOn);
  expect(stopReason([absent('link-lost'), starting])).toBe(goesOn);
  expect(stopReason([absent('link-lost'), ready], { combine: 'xor' })).toBe('link-lost');
  expect(stopReason([absent('link-lost'), ready], { combine: 'xor', wait: true })).toBe(goesOn);
});

test('a device that is back on a bad link does not keep a pool going', () => {
  expect(stopReason([absent('link-garbled'), reopening('link-garbled')])).toBe('link-garbled');
  expect(stopReason([absent('link-garbled'), reopening('link-garbled')], { wait: true })).toBe(
    goesOn,
  );
});

test('a failure of the randomness is reported before a later loss', () => {
  expect(stopReason([absent('link-lost'), failed('health-test')])).toBe('health-test');
  expect(stopReason([absent('link-lost'), failed('unsupported')])).toBe('link-lost');
});

test('a pool that waits gives up on a busy device only at its first try', () => {
  expect(stopReason([absent('busy')], { wait: true, isFirstTry: true })).toBe('busy');
  expect(stopReason([absent('busy')], { wait: true })).toBe(goesOn);
  expect(stopReason([absent('no-device')], { wait: true, isFirstTry: true })).toBe(goesOn);
  expect(stopReason([absent('busy'), absent('no-device')], { wait: true, isFirstTry: true })).toBe(
    goesOn,
  );
});

test('a failed device stops a pool unless others can go on, or it is a server', () => {
  expect(stopReason([failed('health-test')], { wait: true })).toBe('health-test');
  expect(stopReason([failed('health-test')], { isServer: true })).toBe(goesOn);
  expect(stopReason([failed('device-status'), ready], { isFirstTry: true })).toBe(goesOn);
  expect(stopReason([failed('health-test'), ready], { combine: 'xor', wait: true })).toBe(
    'health-test',
  );
  expect(stopReason([failed('health-test'), absent('link-lost')])).toBe('health-test');
  expect(stopReason([failed('health-test'), absent('link-lost')], { wait: true })).toBe(goesOn);
});

test('an unsuitable device stops a command at the start, and is otherwise dropped if others remain', () => {
  expect(stopReason([failed('unsupported'), ready], { isFirstTry: true })).toBe('unsupported');
  expect(stopReason([failed('unsupported'), ready])).toBe(goesOn);
  expect(stopReason([failed('usage'), ready], { isServer: true, isFirstTry: true })).toBe(goesOn);
  expect(stopReason([failed('unsupported'), absent('link-lost')], { isServer: true })).toBe(goesOn);
  expect(stopReason([failed('unsupported')], { isServer: true, wait: true })).toBe('unsupported');
});

test('a loss that is for good is not waited for', () => {
  expect(stopReason([failed('final')], { wait: true })).toBe('final');
  expect(stopReason([failed('final'), ready])).toBe(goesOn);
});

test('a bug stops even a server', () => {
  expect(stopReason([failed('bug'), ready], { isServer: true })).toBe('bug');
});
