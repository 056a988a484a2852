import { expect, onTestFinished, test, vi } from 'vitest';
import { plainScanner } from '../../src/entropy/health/scan.js';
import { noise } from '../helpers/reference.js';

/** Collects every typed array that is constructed from now until the test ends. */
function recordTypedArrays(): Uint8Array[] {
  const arrays = [];
  for (const name of ['Uint8Array', 'Uint16Array', 'Uint32Array', 'Int32Array', 'Float64Array']) {
    const construct = (type, args) => {
      arrays.push(new type(...args));
      return arrays.at(-1);
    };
    vi.stubGlobal(name, new Proxy(globalThis[name], { construct }));
  }
  onTestFinished(() => {
    vi.unstubAllGlobals();
  });
  return arrays;
}

test('the plain scanner wipes every table that it has filled', () => {
  const replies = [1, 2, 3].map((seed) => noise(16_000, seed));
  const arrays = recordTypedArrays();
  const scanner = plainScanner();
  for (const reply of replies) {
    const scan = scanner(reply);
    scan.repeatDistance(32);
    scan.repeatsLast(32);
    scan.guess({ sampled: 2000, probes: 64, trials: 3, fade: false });
  }
  const countFilled = () => arrays.filter((array) => array.some(Boolean)).length;
  expect(countFilled()).toBeGreaterThan(10);
  scanner.wipe();
  expect(countFilled()).toBe(0);
});
