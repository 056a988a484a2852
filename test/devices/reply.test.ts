import { expect, test } from 'vitest';
import { command } from '../../src/devices/command.js';
import { faultOf } from '../../src/devices/reply.js';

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
