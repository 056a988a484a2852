import { fstatSync } from 'node:fs';
import type { Server, Socket } from 'node:net';
import { loadLibc } from '../support/native.js';
import { unlessSystemError } from '../support/system-files.js';
import { tcpSockets } from '../support/tcp-table.js';

// Limits and measures the bytes that Linux queues for a TCP client. Node has no API for either.

const IPPROTO_TCP = 6;
const TCP_NOTSENT_LOWAT = 25;
/** Bytes in flight do not count towards this, so a distant client loses no speed. */
const MOST_UNSENT_BYTES = 16_384;

/** Keeps the kernel from queueing megabytes for each client of a listener. It needs koffi. */
export async function limitSendQueues(listener: Server): Promise<void> {
  if (process.platform !== 'linux') return;
  const native = await loadLibc().catch(() => undefined);
  const setOption = native?.libc.func('int setsockopt(int, int, int, const void *, uint32)');
  const value = Int32Array.of(MOST_UNSENT_BYTES);
  setOption?.(descriptorOf(listener), IPPROTO_TCP, TCP_NOTSENT_LOWAT, value, value.byteLength);
}

/**
 * Takes a snapshot of the kernel's TCP queues. The returned function counts a client's unread bytes:
 * those in our send queue and, for a local client, in its receive queue. Outside Linux it gives 0.
 */
export function readQueues(): (socket: Socket) => number {
  const sendQueues = new Map<number, { bytes: number; peer: string }>();
  const receiveQueues = new Map<string, number>();
  for (const { local, remote, sendQueue, receiveQueue, inode } of tcpSockets('self')) {
    sendQueues.set(inode, { bytes: sendQueue, peer: keyOf(remote, local) });
    receiveQueues.set(keyOf(local, remote), receiveQueue);
  }
  return (socket) => {
    const fd = descriptorOf(socket);
    const inode = fd < 0 ? undefined : unlessSystemError(() => fstatSync(fd).ino);
    const queue = sendQueues.get(inode ?? NaN);
    return queue === undefined ? 0 : queue.bytes + (receiveQueues.get(queue.peer) ?? 0);
  };
}

/** Keeps only the last word of each address, so that an IPv4 address equals its IPv6 form. */
function keyOf(...endpoints: string[]): string {
  return endpoints.map((endpoint) => endpoint.slice(-'0100007F:21C2'.length)).join(' ');
}

/** Negative on Windows, and once the socket has closed. */
function descriptorOf(socket: Server | Socket): number {
  return (socket as { _handle?: { fd?: number } })._handle?.fd ?? -1;
}
