import { expect, test } from 'vitest';
import { command } from '../../src/devices/command.js';
import { faultOf } from '../../src/devices/reply.js';
import { transition } from '../../src/devices/reply-states.js';

test.each([
  // The state, the replies held, the fault, the first byte; then the held replies' fate, and the next state.
  ['streaming', 1, undefined, 5, 'release', 'streaming'],
  ['streaming', 1, undefined, 0, 'keep', 'streaming'],
  ['streaming', 2, undefined, 0, 'keep', 'confirming'],
  ['streaming', 2, undefined, 5, 'release', 'streaming'],
  ['confirming', 3, undefined, 0, 'release', 'streaming'],
  ['streaming', 1, 'short', 5, 'release', 'resynchronising'],
  ['streaming', 1, 'short', 0, 'drop', 'resynchronising'],
  ['streaming', 1, 'late', 5, 'release', 'resynchronising'],
  ['streaming', 1, 'silent', undefined, 'release', 'resynchronising'],
  ['streaming', 1, 'long', 5, 'drop', 'resynchronising'],
  ['streaming', 1, 'status', 5, 'drop', 'resynchronising'],
  ['confirming', 3, 'status', 5, 'drop', 'resynchronising'],
  ['confirming', 3, 'short', 0, 'drop', 'resynchronising'],
])('%s with %i held, on %s that begins with %s: %s, then %s', (...row) => {
  const [state, count, fault, first, held, next] = row;
  const received = Uint8Array.from(first === undefined ? [] : [first]);
  expect(transition(state, count, { fault, received })).toEqual({ held, next });
});

test.each([
  [[], false, 'silent'],
  [[1, 0], false, 'short'],
  [[1, 2, 0], false, undefined],
  [[1, 2, 0], true, 'late'],
  [[1, 2, 7], false, 'status'],
  [[1, 2, 7], true, 'status'],
  [[1, 2, 0, 0], false, 'long'],
])('%j for two bytes (late: %s) is %s', (bytes, isLate, fault) => {
  expect(faultOf(command('x', 2), Uint8Array.from(bytes), isLate)).toBe(fault);
});
