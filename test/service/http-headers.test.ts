import { expect, test } from 'vitest';
import { changesNoHeaderOf, describe, headersOf } from '../../src/service/http/headers.js';
import { bareConnection } from '../helpers/buffered.js';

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
  const [plain, other] = [bareConnection(PLAIN), bareConnection(options)];
  const { 'Getrnd-Mixed': mixed, ...others } = headersOf([plain, other]);
  expect([Object.values(others), mixed]).toEqual([headers, 'false']);
  const accepts = changesNoHeaderOf([plain]);
  const isSame = String(headers) === '7,none,false,false';
  expect([accepts(plain), accepts(other), accepts(other)]).toEqual([true, isSame, isSame]);
});

test('a relayed server that becomes biased is described so from then on', () => {
  const claim = { minEntropy: 7, isBiased: false };
  const source = { emulation: 'false', claimOf: () => claim };
  const settings = { source: 'combined', conditioner: 'none', minEntropy: 7, mixSystem: false };
  const connections = [{ source, settings }];
  const biasedHeader = () => {
    const { headers } = describe(connections);
    return headers[headers.indexOf('Getrnd-Biased') + 1];
  };
  expect(biasedHeader()).toBe('false');
  claim.isBiased = true;
  expect(biasedHeader()).toBe('true');
});
