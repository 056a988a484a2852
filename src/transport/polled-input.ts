import { closeSync } from 'node:fs';
import { connect, Socket } from 'node:net';
import { ReadStream } from 'node:tty';

// Descriptors that the event loop reads. Both use a stream's `_handle`, which Node does not promise.

/** Each read fills the same buffer, which spares an allocation and the stream's machinery. */
export interface OnRead {
  buffer: Uint8Array;
  callback: (length: number) => void;
}

interface Handle {
  fd: number;
  open(fd: number): number;
  constructor: new (type: number) => Handle;
}

const handleOf = (stream?: Socket): Handle | undefined =>
  (stream as { _handle?: Handle } | undefined)?._handle;

/** It takes `fd` over. */
export function terminalInput(fd: number, onread: OnRead): Socket {
  let input: ReadStream | undefined;
  try {
    return (input = new ReadStream(fd, { onread } as object));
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
