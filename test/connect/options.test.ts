import { expect, test } from 'vitest';
import { doctor, listDevices, openDevice, openDevices } from '../../src/index.js';

test.for([
  ['healthTests', { healthTests: null }],
  ['onNotice', { onNotice: 'quiet' }],
  ['signal', { signal: {} }],
  ['NUL', { device: '/dev/a\0b', devices: ['/dev/a\0b'] }],
])('a wrong %s is a usage error', async ([word, wrong]) => {
  const options = { device: 'emulator', devices: ['emulator'], ...wrong };
  const refusal = { code: 'usage', message: expect.stringContaining(word) };
  for (const open of [openDevice, openDevices, listDevices])
    await expect(open(options)).rejects.toMatchObject(refusal);
});

test('so is one name in place of a list of devices, and a NUL for doctor', async () => {
  await expect(openDevices({ devices: 'emulator' })).rejects.toMatchObject({ code: 'usage' });
  await expect(doctor({ device: '/dev/a\0b' })).rejects.toMatchObject({ code: 'usage' });
});

test.for([
  [{ source: 'noise1' }, 7, 'fail'],
  [{ source: 'noise1', minEntropy: 2 }, 7, 'fail'],
  [{ minEntropy: 5 }, 5, 'pass'],
])('opened with %j, diagnose judges the combined source at a claim of %i', async (row) => {
  const [options, claim, status] = row;
  const name = 'emulator,seed=1,fault=few-values';
  const device = await openDevice({ device: name, onNotice() {}, ...options });
  const { margin, checks } = await device.diagnose({ bytes: 200_000 }).finally(device.close);
  const health = checks.find((check) => check.name === 'health tests');
  expect([margin.claim, health.status]).toEqual([claim, status]);
});
