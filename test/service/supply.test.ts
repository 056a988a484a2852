import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { openPool } from '../../src/connect/open-pool.js';
import { resolveSettings } from '../../src/connect/settings.js';
import { healthFailure } from '../../src/entropy/health/failures.js';
import { BUFFER_BYTES, Supply } from '../../src/service/supply.js';
import { ageClockMs } from '../../src/support/age-clock.js';
import { until } from '../helpers/run.js';

async function openSupply({ onTestFinished }) {
  const pool = await openPool(resolveSettings({ devices: ['emulator'], onNotice() {} }));
  onTestFinished(() => pool.close());
  pool.actAsServer(BUFFER_BYTES);
  return { pool, supply: new Supply(pool) };
}

test("a server's buffer does not grow with each fresh key for the kernel", async ({
  onTestFinished,
}) => {
  const { pool, supply } = await openSupply({ onTestFinished });
  for (let feed = 0; feed < 50; feed++) {
    await supply.keyForKernel(64, { isFresh: true, mixSystem: false });
    await delay(3);
  }
  expect(pool.bufferedBytes).toBeLessThan(2 * BUFFER_BYTES);
});

test('a small request takes bytes at once, but not past a waiting reader or from a failed device', async ({
  onTestFinished,
}) => {
  const { pool, supply } = await openSupply({ onTestFinished });
  await until(() => supply.bufferedBytes >= BUFFER_BYTES);
  expect(supply.takeIfPlenty('http', 32)).toHaveLength(32);

  const waiting = pool.readers.read(1, { notBeforeMs: ageClockMs() });
  expect(supply.takeIfPlenty('http', 32)).toBeUndefined();
  await waiting;

  pool.connections[0].record.fail(healthFailure('the noise has died'));
  expect(supply.takeIfPlenty('http', 32)).toHaveLength(0);
  expect(supply.served.http).toBe(32);
});
