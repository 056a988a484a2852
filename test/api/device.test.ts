import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { GetrndError, openDevice, openDevices } from '../../src/index.js';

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

test('a read, a seed and a sequence each get their turn beside a flowing stream', async () => {
  const device = await open('', { condition: 'sha256' });
  let flowed = 0;
  const stream = device.stream().on('data', ({ length }) => (flowed += length));
  await device.read(1);
  for (const job of [() => device.read(32), device.seed, () => device.sequence({ max: 9 })]) {
    const before = flowed;
    await job();
    expect(flowed - before).toBeLessThanOrEqual(32_000);
  }
  stream.destroy();
});

test('a device that has failed can still be diagnosed', async () => {
  const device = await open(',fault=drift');
  await expect(device.read(1)).rejects.toMatchObject({ code: 'health-test' });
  expect((await device.diagnose({ bytes: 32_000 })).verdict).toBe('fail');
});

test('a device can wait out an unplug', async () => {
  const device = await open('', { device: 'emulator,fault=unplug@6', wait: true });
  expect(await device.read(80_000)).toHaveLength(80_000);
});

test.each(['interleave', 'xor'])('a group by %s makes seeds and sequences', async (combine) => {
  const devices = ['emulator:swiftrng,seed=1,firmware=1.1', 'emulator:tl200,seed=2'];
  const group = await openDevices({ devices, combine, onNotice() {} });
  onTestFinished(() => group.close());
  const seeds = [await group.seed(), await group.seed()].map((seed) => seed.toString('hex'));
  expect([seeds[0].length, seeds[0] === seeds[1]]).toEqual([64, false]);
  expect((await group.sequence({ max: 5 })).sort()).toEqual([1, 2, 3, 4, 5]);
  await expect(group.sequence({ max: 5, onDevice: true })).rejects.toMatchObject({ code: 'usage' });
});
