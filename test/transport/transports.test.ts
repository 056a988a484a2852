import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { openEmulator } from '../../src/emulator/in-process.js';
import { ftdiPayload } from '../../src/transport/ftdi-line.js';
import { openUsb } from '../../src/transport/usb-open.js';
import { fakeUsbDevice } from '../helpers/fake-usb.js';
import { bareEmulator, TL_NOISE } from '../helpers/in-process.js';
import { transportContract } from '../helpers/transport-contract.js';

const bus = vi.hoisted(() => ({ devices: [] }));
vi.mock('usb', () => ({ usb: { getDevices: async () => bus.devices } }));

function plugUsb(link: 'bulk' | 'ftdi') {
  const usb = fakeUsbDevice(link, (bytes) => receive(bytes));
  const receive = bareEmulator('tl200', usb.write);
  bus.devices = [usb.device];
  return usb;
}

for (const link of ['bulk', 'ftdi'] as const) {
  transportContract(`${link} over direct USB`, TL_NOISE, async () => {
    const { candidate, state } = plugUsb(link);
    return { transport: await openUsb(candidate), unplug: () => void (state.gone = true) };
  });
}

transportContract('the in-process emulator', TL_NOISE, async () => {
  const transport = openEmulator('emulator:tl200,seed=1,fault=unplug@20', () => undefined);
  const unplug = async () => {
    for (let count = 0; count < 20; count++) await transport.write(Uint8Array.of(0x78, 1, 0));
  };
  return { transport, unplug };
});

test('a USB time-out is no unplug, whatever the library calls it', async () => {
  const { candidate, state } = plugUsb('bulk');
  state.timeoutError = 'Disconnected';
  const transport = await openUsb(candidate);
  expect(await transport.read(1, 350)).toHaveLength(0);
  await transport.close();
});

test('an idle USB device is lost when it has left the bus, and not for a refused request', async () => {
  const { candidate, device } = plugUsb('bulk');
  const refusal = vi.spyOn(device, 'controlTransferIn').mockRejectedValue(new Error('any words'));
  const transport = await openUsb(candidate);
  await vi.waitUntil(() => refusal.mock.calls.length > 1, 30_000);
  await transport.write(Buffer.from('m'));
  bus.devices = [];
  expect(await transport.ended).toMatchObject({ code: 'link-lost' });
});

describe('claiming a USB device', () => {
  test('ftdi_sio is attached again on close, after the pending read', async () => {
    const { candidate, calls } = plugUsb('ftdi');
    const transport = await openUsb({ ...candidate, driver: 'ftdi_sio' });
    transport.read(100, 5000).catch(() => undefined);
    await transport.close();
    expect(calls).toEqual(['open', 'detach', 'claim', 'release', 'attach', 'close']);
  });

  test.each([
    ['claimInterface error: interface is busy (errno 16)', 'busy'],
    ['open error: permission denied (errno 13)', 'no-permission'],
    ['claimInterface error: device disconnected', 'no-device'],
  ])('and after "%s", which is %s', async (claimError, code) => {
    const { candidate, calls, state } = plugUsb('ftdi');
    state.claimError = claimError;
    await expect(openUsb({ ...candidate, driver: 'ftdi_sio' })).rejects.toMatchObject({ code });
    expect(calls).toEqual(['open', 'detach', 'attach', 'close']);
  });

  test.each([
    ['bulk', 'swrandom'],
    ['bulk', 'usbfs'],
    ['ftdi', 'usbfs'],
    ['ftdi', 'tlrandom'],
  ] as const)('a %s device bound to %s is busy, and left alone', async (link, driver) => {
    const { candidate, calls } = plugUsb(link);
    await expect(openUsb({ ...candidate, driver })).rejects.toMatchObject({ code: 'busy' });
    expect(calls).toEqual([]);
  });
});

test('FTDI framing drops two bytes of each packet and nothing else', () => {
  const full = fc.array(fc.uint8Array({ minLength: 62, maxLength: 62 }));
  fc.assert(
    fc.property(full, fc.uint8Array({ maxLength: 61 }), (bodies, last) => {
      const packets = [...bodies, last].flatMap((body) => [Uint8Array.of(0x01, 0x60), body]);
      const payload = ftdiPayload(Buffer.concat(packets), 64);
      expect(Buffer.concat([...bodies, last]).equals(payload)).toBe(true);
    }),
  );
});
