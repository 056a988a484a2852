import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { descriptorsOf, type UsbIdentity } from './descriptors.js';
import { wiredEmulator } from './wired-emulator.js';

// usbredir's packet types and statuses.
const [HELLO, CONNECT, DISCONNECT, INTERFACES, ENDPOINTS] = [0, 1, 2, 4, 5];
const [SET_CONFIG, GET_CONFIG, CONFIG_STATUS, SET_ALT, GET_ALT, ALT_STATUS] = [6, 7, 8, 9, 10, 11];
const [START_INTERRUPT, STOP_INTERRUPT, INTERRUPT_STATUS, CANCEL, CONTROL, BULK] = [
  15, 16, 17, 21, 100, 101,
];
const [SET_LINE_CODING, SET_CONTROL_LINE_STATE] = [0x20, 0x22];
const [OK, CANCELLED, STALL] = [0, 1, 4];
const FTDI_LATENCY_MS = 16;
/** With the transmitter empty, which ftdi_sio waits for on close. */
const IDLE_MODEM = [0x01, 0x60];

export type UsbSocket = Awaited<ReturnType<typeof usbSocket>>;

/** One USB socket of a guest, served over usbredir, into which any device can be plugged. */
export async function usbSocket(path: string, id: string) {
  let peer: Socket;
  let device:
    | (ReturnType<typeof descriptorsOf> & {
        ftdi: boolean;
        emulator: ReturnType<typeof wiredEmulator>;
      })
    | undefined;
  let reads: { id: bigint; header: Buffer; length: number }[] = [];
  let unread = Buffer.alloc(0);

  const send = (type: number, packetId: bigint, ...parts: (Buffer | number[])[]) => {
    const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
    const header = Buffer.alloc(16);
    header.writeUInt32LE(type);
    header.writeUInt32LE(body.length, 4);
    header.writeBigUInt64LE(packetId, 8);
    peer.write(Buffer.concat([header.subarray(0, type === HELLO ? 12 : 16), body]));
  };

  const finishRead = (read: (typeof reads)[0], status: number, data = Buffer.alloc(0)) => {
    reads = reads.filter((other) => other !== read);
    read.header[1] = status;
    read.header.writeUInt16LE(data.length & 0xffff, 2);
    read.header.writeUInt16LE(data.length >> 16, 8);
    send(BULK, read.id, read.header, data);
  };

  const take = (count: number) => {
    const taken = unread.subarray(0, count);
    unread = unread.subarray(count);
    return taken;
  };

  const answerRead = () => {
    const [read] = reads;
    if (!device.ftdi) return finishRead(read, OK, take(read.length));
    const packets = [];
    do packets.push(Buffer.from(IDLE_MODEM), take(62));
    while (32 * packets.length < read.length && unread.length > 0);
    finishRead(read, OK, Buffer.concat(packets));
  };

  const flush = () => {
    while (device && reads.length > 0 && unread.length > 0) answerRead();
  };
  // As the real chip does, and QEMU's does not: an idle FTDI sends its modem status alone.
  setInterval(() => device?.ftdi && reads.length > 0 && answerRead(), FTDI_LATENCY_MS).unref();

  const describe = () => {
    const interfaces = Buffer.alloc(4 + 4 * 32);
    const endpoints = Buffer.alloc(3 * 32 + 64).fill(255, 0, 32);
    interfaces.writeUInt32LE(device.interfaces.length);
    endpoints[0] = endpoints[16] = 0;
    device.interfaces.forEach(({ kind, endpoints: list }, number) => {
      [number, ...kind].forEach((value, column) => (interfaces[4 + 32 * column + number] = value));
      for (const [address, type, size] of list) {
        const index = (address >> 3) | (address & 15);
        [endpoints[index], endpoints[32 + index], endpoints[64 + index]] = [type, 8, number];
        endpoints.writeUInt16LE(size, 96 + 2 * index);
      }
    });
    send(INTERFACES, 0n, interfaces);
    send(ENDPOINTS, 0n, endpoints);
  };

  const control = (packetId: bigint, body: Buffer) => {
    const header = Buffer.from(body.subarray(0, 10));
    const [, request, requestType] = header;
    header[3] = OK;
    if (requestType === 0x21 && request === SET_LINE_CODING)
      device.emulator.setBaud(body.readUInt32LE(10));
    if (requestType === 0x21 && request === SET_CONTROL_LINE_STATE)
      device.emulator.setDtr((header[4] & 1) === 1);
    if (requestType < 0x80) return send(CONTROL, packetId, header);
    const length = header.readUInt16LE(8);
    const isDescriptor = requestType === 0x80 && request === 6;
    const data = (
      isDescriptor ? device.get(header[5], header[4]) : requestType === 0xc0 ? IDLE_MODEM : [0, 0]
    )?.slice(0, length);
    header[3] = data ? OK : STALL;
    header.writeUInt16LE(data?.length ?? 0, 8);
    send(CONTROL, packetId, header, data ?? []);
  };

  const handle = (type: number, packetId: bigint, body: Buffer) => {
    if (device === undefined) return;
    if (type === SET_CONFIG) describe();
    if (type === SET_CONFIG || type === GET_CONFIG) send(CONFIG_STATUS, packetId, [OK, 1]);
    if (type === SET_ALT || type === GET_ALT) send(ALT_STATUS, packetId, [OK, body[0], 0]);
    if (type === START_INTERRUPT || type === STOP_INTERRUPT)
      send(INTERRUPT_STATUS, packetId, [OK, body[0]]);
    if (type === CONTROL) control(packetId, body);
    if (type === CANCEL)
      reads.filter((read) => read.id === packetId).forEach((read) => finishRead(read, CANCELLED));
    if (type !== BULK) return;
    const header = Buffer.from(body.subarray(0, 10));
    if (body[0] < 0x80) {
      header[1] = OK;
      send(BULK, packetId, header);
      return device.emulator.receive(body.subarray(10));
    }
    reads.push({
      id: packetId,
      header,
      length: body.readUInt16LE(2) + 65_536 * body.readUInt16LE(8),
    });
    flush();
  };

  const server = createServer((socket) => {
    peer = socket.on('error', () => undefined);
    send(HELLO, 0n, Buffer.alloc(64), [0x72, 0, 0, 0]);
    let input = Buffer.alloc(0);
    let headerLength = 12;
    socket.on('data', (chunk) => {
      input = Buffer.concat([input, chunk]);
      while (input.length >= headerLength && input.length >= headerLength + input.readUInt32LE(4)) {
        const end = headerLength + input.readUInt32LE(4);
        if (headerLength === 16)
          handle(input.readUInt32LE(), input.readBigUInt64LE(8), input.subarray(16, end));
        [input, headerLength] = [input.subarray(end), 16];
      }
    });
  });
  await once(server.listen(path).unref(), 'listening');

  return {
    qemuArguments: [
      '-chardev',
      `socket,id=${id},path=${path}`,
      '-device',
      `usb-redir,chardev=${id},bus=xhci.0`,
    ],
    plug(model: string, identity: UsbIdentity, flags = {}) {
      const emulator = wiredEmulator(
        model,
        flags,
        (bytes) => {
          unread = Buffer.concat([unread, bytes]);
          flush();
        },
        () => unread.length < 4096,
      );
      if (identity.link === 'cdc') emulator.setDtr(false);
      device = { ...descriptorsOf(identity), ftdi: identity.link === 'ftdi', emulator };
      describe();
      send(CONNECT, 0n, device.connect);
      return emulator;
    },
    unplug() {
      if (device) send(DISCONNECT, 0n);
      device?.emulator.powerDown();
      [device, reads, unread] = [undefined, [], Buffer.alloc(0)];
    },
  };
}
