import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { GetrndError, openDevice } from '../../src/index.js';

async function open(settings = '', options = {}) {
  const device = await openDevice({
    device: `emulator:swiftrng-pro,seed=1${settings}`,
    onNotice() {},
    ...options,
  });
  onTestFinished(() => device.close());
  return device;
}

test('reads and streams continue one sequence', async () => {
  const whole = await (await open()).read(100_000);
  const device = await open();
  const parts = [await device.read(1), await device.read(0), await device.read(16_000)];
  parts.push(await buffer(device.stream({ bytes: 50_000 })), await device.read(33_999));
  expect(Buffer.concat(parts).equals(whole)).toBe(true);
});

test('concurrent readers never get the same bytes, nor memory that holds other bytes', async () => {
  const device = await open();
  const streamed = device.stream({ bytes: 40_000 }).toArray();
  const reads = await Promise.all([8, 32, 40_000, 8, 24_000].map((count) => device.read(count)));
  const parts = [...reads, ...(await streamed)];
  for (const part of parts) expect(part.buffer.byteLength).toBe(part.length);
  const all = Buffer.concat(parts);
  const words = new Set(new BigUint64Array(all.buffer, all.byteOffset, all.length / 8));
  expect(words.size).toBe(104_048 / 8);
});

test('an abort ends one read or stream, and the device goes on', async () => {
  const device = await open(',pace');
  const controller = new AbortController();
  const { signal } = controller;
  const jobs = [device.read(1e9, { signal }), buffer(device.stream({ signal }))];
  setTimeout(() => controller.abort(), 20);
  await Promise.all(jobs.map((job) => expect(job).rejects.toMatchObject({ name: 'AbortError' })));
  expect(await device.read(32)).toHaveLength(32);
  expect(device.stats).toEqual({ alarms: 0, retries: 0 });
});

test('an abort ends a slow open', async () => {
  const opening = open(',fault=silence', { signal: AbortSignal.timeout(50) });
  await expect(opening).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('close rejects a waiting read, and drops bytes in stock', async () => {
  const device = await open(',fault=silence@4');
  await device.read(1);
  const waiting = expect(device.read(1e6)).rejects.toMatchObject({ code: 'closed' });
  await Promise.all([device.close(), device.close(), waiting]);
  await expect(device.read(1)).rejects.toMatchObject({ code: 'closed' });
});

test('a failure is permanent, though the source recovers', async () => {
  const device = await open(',fault=replayed-reply@3');
  const failure = await device.read(1e6).catch((error) => error);
  expect(failure).toBeInstanceOf(GetrndError);
  expect(failure.code).toBe('health-test');
  await expect(device.read(1)).rejects.toBe(failure);
  await expect(buffer(device.stream())).rejects.toBe(failure);
});

test('even one byte waits for the start-up test', async () => {
  const device = await open(',fault=constant');
  await expect(device.read(1)).rejects.toMatchObject({ code: 'health-test' });
});

test('with no listener, the emulator still says what it is', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  const device = await open('', { onNotice: undefined });
  expect(device.info.emulated).toBe(true);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('not from hardware'), 'GetrndWarning');
  warn.mockRestore();
});

test.each([
  { source: 'constructor' },
  { condition: 'md5' },
  { minEntropy: 0 },
  { minEntropy: NaN },
  { minEntropy: 8.1 },
  { baud: 1.5 },
  { healthTests: { window: 1 } },
  { healthTests: { alpha: 0.5 } },
])('%j is refused', async (options) => {
  await expect(open('', options)).rejects.toMatchObject({ code: 'usage' });
});

test.each([-1, 1.5, NaN, 2 ** 30 + 1, '3'])('a read of %j is refused', async (count) => {
  await expect((await open()).read(count)).rejects.toMatchObject({ code: 'usage' });
});
