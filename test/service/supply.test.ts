import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { openPool } from '../../src/connect/open-pool.js';
import { resolveSettings } from '../../src/connect/settings.js';
import { BUFFER_BYTES, Supply } from '../../src/service/supply.js';

test("a server's buffer does not grow with each fresh key for the kernel", async ({
  onTestFinished,
}) => {
  const pool = await openPool(resolveSettings({ devices: ['emulator'], onNotice() {} }));
  onTestFinished(() => pool.close());
  pool.actAsServer(BUFFER_BYTES);
  const supply = new Supply(pool);
  for (let feed = 0; feed < 50; feed++) {
    await supply.keyForKernel(64, { isFresh: true, mixSystem: false });
    await delay(3);
  }
  expect(pool.bufferedBytes).toBeLessThan(2 * BUFFER_BYTES);
});
