import { closeSync } from 'node:fs';
import { connect, Socket } from 'node:net';
import { ReadStream } from 'node:tty';

// Reads descriptors on the event loop. This uses a stream's `_handle`, which is not public API.

/** Node's `onread` option. Each read reuses one buffer, and bypasses the stream's buffering. */
export interface OnRead {
  buffer: Uint8Array;
  /** Returns false to pause reading. */
  callback: (length: number) => boolean | void;
}

interface Handle {
  fd: number;
  open(fd: number): number;
  constructor: new (type: number) => Handle;
}

const handleOf = (stream?: Socket): Handle | undefined =>
  (stream as { _handle?: Handle } | undefined)?._handle;

export interface Receiver {
  /** Receives a chunk, whose memory is reused after the call. */
  data: (chunk: Uint8Array) => void;
  /** Returns undefined if there is room for more, or else a promise that resolves when there is. */
  room: () => Promise<void> | undefined;
}

/** Reads the socket that `open` returns, and pauses while the receiver has no room. */
export function withBackpressure(
  size: number,
  { data, room }: Receiver,
  open: (onread: OnRead) => Socket,
): Socket {
  const buffer = new Uint8Array(size);
  const callback = (length: number): boolean => {
    data(buffer.subarray(0, length));
    const wait = room();
    void wait?.then(() => input.resume());
    return wait === undefined;
  };
  const input = open({ buffer, callback });
  return input.resume();
}

/** Returns a stream that reads a terminal, and owns `fd`. */
export function terminalInput(fd: number, onread: OnRead): Socket {
  let input: ReadStream | undefined;
  try {
    input = new ReadStream(fd, { onread } as object);
    return input;
  } finally {
    // Where it can, libuv reopens a terminal and leaves the first descriptor to us.
    if (handleOf(input)?.fd !== fd) closeSync(fd);
  }
}

/**
 * Returns a stream that polls any descriptor, and owns `fd`. Node itself polls only sockets and
 * terminals, and a blocking read cannot be cancelled, so this borrows a Unix socket's handle type.
 */
export function polledInput(fd: number, onread: OnRead): Socket {
  const probe = connect({ path: '/dev/null' }).on('error', () => undefined);
  const handle = new (handleOf(probe)!.constructor)(0);
  probe.destroy();
  if (handle.open(fd) === 0) return new Socket({ handle, writable: false, onread } as object);
  closeSync(fd);
  throw new Error('the descriptor cannot be polled');
}
