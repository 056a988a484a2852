import { setTimeout as delay } from 'node:timers/promises';

/** A device of the `usb` library, with that library's traps. There is no USB stack behind it. */
export function fakeUsbDevice(link: 'bulk' | 'ftdi', onData: (bytes: Buffer) => void) {
  const ftdi = link === 'ftdi';
  const packetSize = ftdi ? 64 : 512;
  const room = ftdi ? 62 : 512;
  const header = Buffer.from(ftdi ? [0x01, 0x60] : []);
  const packets: Buffer[] = [];
  const calls: string[] = [];
  const state = {
    gone: false,
    reading: false,
    claimError: '',
    baud: 'inherited',
    needs: undefined,
    timeoutError: 'transferIn error: Cancelled',
  };
  const step = (name: string) => async () => {
    if (state.reading) throw new Error('a transfer is already pending');
    if (name === 'claim' && state.claimError) throw new Error(state.claimError);
    calls.push(name);
  };
  const endpoints = [
    { endpointNumber: 1, direction: 'in', type: 'bulk', packetSize },
    { endpointNumber: ftdi ? 2 : 1, direction: 'out', type: 'bulk', packetSize },
  ];
  const device = {
    vendorId: ftdi ? 0x0403 : 0x1fc9,
    productId: ftdi ? 0x6001 : 0x8110,
    bus: '001',
    ports: [4, 2],
    configuration: { interfaces: [{ interfaceNumber: 0, alternate: { endpoints } }] },
    open: step('open'),
    close: step('close'),
    reset: async () => void (state.baud = 'none'),
    async controlTransferOut({ request, value, index }) {
      if (request === 3) state.baud = `divisor ${value + 65_536 * index}`;
    },
    claimInterface: step('claim'),
    releaseInterface: step('release'),
    detachKernelDriver: step('detach'),
    attachKernelDriver: step('attach'),
    controlTransferIn: async ({ index }) => ({
      data: new DataView(Uint8Array.from(index === 0x43 ? [0x01, 0x02] : [0x80, 0x00]).buffer),
    }),
    async transferOut(endpoint: number, bytes: Uint8Array) {
      if (state.gone) throw new Error('transferOut error: Disconnected');
      if (endpoint !== endpoints[1].endpointNumber) throw new Error('endpoint not found');
      if (state.baud === (state.needs ?? state.baud)) onData(Buffer.from(bytes));
    },
    async transferIn(_endpoint: number, length: number, timeoutMs: number) {
      if (state.reading) throw new Error('transferIn error: endpoint not found');
      state.reading = true;
      try {
        const began = Date.now();
        const got: Buffer[] = [];
        await delay(0);
        while (
          got.length * packetSize < length &&
          (got.at(-1)?.length ?? packetSize) === packetSize
        ) {
          if (state.gone) throw new Error('transferIn error: Disconnected');
          if (packets.length > 0) got.push(packets.shift()!);
          else if (ftdi && Date.now() - began >= 16) got.push(header);
          else if (Date.now() - began >= timeoutMs) throw new Error(state.timeoutError);
          else await delay(1);
        }
        return {
          data: new DataView(Uint8Array.from(Buffer.concat(got).subarray(0, length)).buffer),
        };
      } finally {
        state.reading = false;
      }
    },
  };
  const write = (bytes: Uint8Array) => {
    for (let start = 0; start < bytes.length; start += room) {
      packets.push(Buffer.concat([header, bytes.subarray(start, start + room)]));
    }
  };
  const { vendorId, productId } = device;
  const candidate = { vendorId, productId, link, address: '1-4.2', identified: true };
  return { device, candidate, calls, state, write };
}
