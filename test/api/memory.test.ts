import { expect, test } from 'vitest';
import { inLibrary, LEFTOVERS } from '../helpers/leftovers.js';

test.for([
  ['emulator', 'auto'],
  ['emulator:tl200', 'auto'],
  ['emulator:tl200,fault=lost-byte@1,fault=lost-byte@2', 'none'],
  ['emulator:tl200,fault=ragged', 'full-entropy'],
])('keys from %s through %s do not come back in fresh memory', async ([device, condition]) => {
  expect(await inLibrary(LEFTOVERS, { device, condition })).toBe('0 of 300');
});

test('aborted reads hold no memory', async () => {
  const script = `
    const device = await openDevice(options);
    const waiting = device.read(1000).catch(() => {});
    for (let count = 0; count < 100; count++) {
      const controller = new AbortController();
      const reading = device.read(1e6, { signal: controller.signal });
      if (count > 0) controller.abort();
      reading.catch(() => {});
    }
    for (let round = 0; round < 5; round++) await collect();
    console.log(Math.round(process.memoryUsage().arrayBuffers / 1e6));
    await device.close();`;
  expect(Number(await inLibrary(script, { device: 'emulator,fault=silence@1' }))).toBeLessThan(20);
});
