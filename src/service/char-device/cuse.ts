import { constants, openSync, writevSync } from 'node:fs';
import { endianness } from 'node:os';
import { errnoOf, GetrndError } from '../../support/errors.js';
import { polledInput } from '../../transport/polled-input.js';

// CUSE, Linux's protocol for a character device in user space, as fuse.h defines it.

const CHANNEL = '/dev/cuse';
const IN_HEADER = 40;
const OUT_HEADER = 16;
const PROTOCOL = [7, 31];
const MAX_READ = 131_072;
const MAX_WRITE = 4096;
const NOTIFY_POLL = 1;

export const OPCODES = {
  open: 14,
  read: 15,
  release: 18,
  interrupt: 36,
  write: 16,
  ioctl: 39,
  poll: 40,
  init: 4096,
};

export interface Request {
  opcode: number;
  id: bigint;
  /** Valid only until the request's handler returns. */
  body: Buffer;
}

export interface CuseChannel {
  reply(id: bigint, ...parts: Uint8Array[]): void;
  refuse(id: bigint, errno: number): void;
  /** Wakes the process that waits in poll(2) with this handle. */
  wake(handle: bigint): void;
  /** Closes the channel, which makes the kernel remove the device. */
  close(): void;
}

export function words(...values: number[]): Uint8Array {
  return new Uint8Array(Uint32Array.from(values).buffer);
}

/** Resolves when the kernel has been told to make `/dev/NAME`. A later error removes that device. */
export function openCuse(
  name: string,
  onRequest: (request: Request, channel: CuseChannel) => void,
  onError: (error: Error) => void,
): Promise<CuseChannel> {
  const fd = openChannel();
  const write = (id: bigint, code: number, parts: Uint8Array[]): void => {
    const header = Buffer.alloc(OUT_HEADER);
    header.writeUInt32LE(parts.reduce((sum, { length }) => sum + length, OUT_HEADER));
    header.writeInt32LE(code, 4);
    header.writeBigUInt64LE(id, 8);
    try {
      if (!input.destroyed) writevSync(fd, [header, ...parts]);
    } catch (error) {
      // ENOENT means that the reader was killed before this reply.
      if (errnoOf(error) !== 'ENOENT') input.destroy(error as Error);
    }
  };
  const channel: CuseChannel = {
    reply: (id, ...parts) => write(id, 0, parts),
    refuse: (id, errno) => write(id, -errno, []),
    wake: (handle) => write(0n, NOTIFY_POLL, [new Uint8Array(BigUint64Array.of(handle).buffer)]),
    close: () => void input.destroy(),
  };
  const buffer = Buffer.alloc(4 * MAX_WRITE);
  // Each read gives one whole request.
  const callback = (length: number): void => {
    const opcode = buffer.readUInt32LE(4);
    const id = buffer.readBigUInt64LE(8);
    if (opcode !== OPCODES.init)
      return onRequest({ opcode, id, body: buffer.subarray(IN_HEADER, length) }, channel);
    // cuse_init_out: the version, two unused words and the sizes. Twelve zero words follow: two let
    // the kernel choose the major and minor numbers, and ten are spare.
    const settings = words(...PROTOCOL, 0, 0, MAX_READ, MAX_WRITE);
    channel.reply(id, settings, Buffer.alloc(4 * 12), Buffer.from(`DEVNAME=${name}\0`));
    input.emit('made');
  };
  const input = polledInput(fd, { buffer, callback });
  return new Promise((resolve, reject) =>
    input
      .on('made', () => {
        input.off('error', reject).on('error', onError);
        resolve(channel);
      })
      .on('error', reject)
      .on('end', () => input.destroy(new Error('the kernel closed the channel')))
      .resume(),
  );
}

function openChannel(): number {
  if (process.platform !== 'linux' || endianness() !== 'LE')
    throw new GetrndError('unsupported', '--char-device needs a little-endian Linux');
  try {
    return openSync(CHANNEL, constants.O_RDWR | constants.O_NONBLOCK);
  } catch (cause) {
    const isDenied = ['EACCES', 'EPERM'].includes(errnoOf(cause) ?? '');
    const problem = isDenied ? `permission denied on ${CHANNEL}` : `there is no usable ${CHANNEL}`;
    const hint = isDenied
      ? 'Run it as root, or give it that device as docs/serve.md shows.'
      : 'Load its module: sudo modprobe cuse';
    throw new GetrndError('output', `cannot make a character device: ${problem}`, hint, { cause });
  }
}
