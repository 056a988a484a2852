import { expect, test } from 'vitest';
import { changesNoHeaderOf, headersOf } from '../../src/service/http-headers.js';
import { bareOpening } from '../helpers/stocked.js';

const PLAIN = { condition: 'none' };

test.each([
  [PLAIN, ['7', 'none', 'false', 'false']],
  [{ condition: 'none', minEntropy: 8 }, ['7', 'none', 'false', 'false']],
  [{ condition: 'full-entropy', minEntropy: 2 }, ['7', 'none, full-entropy', 'false', 'false']],
  [{ condition: 'none', minEntropy: 4 }, ['4', 'none', 'false', 'false']],
  [{ condition: 'none', hashByDefault: true }, ['7', 'none', 'true', 'false']],
  [{ condition: 'none', emulation: 'true' }, ['7', 'none', 'false', 'true']],
  [{ condition: 'none', emulation: 'usb' }, ['7', 'none', 'false', 'usb']],
])('beside a plain device, one with %j makes the headers %j', (options, headers) => {
  const [plain, other] = [bareOpening(PLAIN), bareOpening(options)];
  expect(Object.values(headersOf([plain, other]))).toEqual(headers);
  const admits = changesNoHeaderOf([plain]);
  const isSame = String(headers) === '7,none,false,false';
  expect([admits(plain), admits(other), admits(other)]).toEqual([true, isSame, isSame]);
});
