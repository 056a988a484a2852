import { closeSync } from 'node:fs';
import { connect, Socket } from 'node:net';
import { ReadStream } from 'node:tty';

// Descriptors that the event loop reads. Two use a stream's `_handle`, which Node does not promise.

/** Each read fills the same buffer, which spares an allocation and the stream's machinery. */
export interface OnRead {
  buffer: Uint8Array;
  /** False pauses the reading. */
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
  /** The chunk's memory is used again after the call. */
  data: (chunk: Uint8Array) => void;
  /** Undefined while more is welcome. Else it resolves when it is. */
  room: () => Promise<void> | undefined;
}

/** Reads what `open` gives, and pauses while the receiver has no room. */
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

/** It takes `fd` over. */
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
 * It takes `fd` over. Node polls only what it takes for a socket or a terminal, and a blocking read would
 * wait in a thread that nothing can free. Its handle for Unix sockets takes any descriptor.
 */
export function polledInput(fd: number, onread: OnRead): Socket {
  const probe = connect({ path: '/dev/null' }).on('error', () => undefined);
  const handle = new (handleOf(probe)!.constructor)(0);
  probe.destroy();
  if (handle.open(fd) === 0) return new Socket({ handle, writable: false, onread } as object);
  closeSync(fd);
  throw new Error('the descriptor cannot be polled');
}
