import { expect, test } from 'vitest';
import { testRandomness } from '../../src/index.js';
import { noise } from '../helpers/reference.js';

/** Tests a stream that gives `bytes`, and is aborted while it waits for more. */
function testAborted(bytes: Uint8Array, options = {}) {
  const controller = new AbortController();
  async function* stalling() {
    yield bytes;
    controller.abort(new Error('enough'));
    await new Promise(() => undefined);
  }
  return testRandomness(stalling(), { ...options, signal: controller.signal });
}

test('an aborted test gives the verdict so far', async () => {
  const bytes = noise(10_000);
  expect(await testAborted(bytes)).toEqual({
    ...(await testRandomness(bytes)),
    stoppedBy: 'signal',
  });
});

test('an aborted SP 800-22 judges the whole streams so far', async () => {
  const options = { suite: 'sts', streams: 100, streamBits: 8000 };
  expect(await testAborted(noise(3500), options)).toMatchObject({
    verdict: 'pass',
    stoppedBy: 'signal',
    sts: { streams: 3 },
  });
});

test('with too few bytes for a verdict, it rejects with the reason', async () => {
  await expect(testAborted(noise(100))).rejects.toThrow('enough');
});
