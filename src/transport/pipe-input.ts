import { fstatSync } from 'node:fs';
import { Socket } from 'node:net';
import { GetrndError } from '../support/errors.js';
import { endWithLastWriter } from '../support/fifo-end.js';
import { wipe } from '../support/wipe.js';
import { Inbox } from './inbox.js';
import { withBackpressure } from './polled-input.js';
import { closedError, FinalLoss, lostError } from '../support/link-errors.js';
import type { Transport } from './transport.js';

const READ_BUFFER = 65_536;

/** Takes over the `fd` of a FIFO, a pipe or a socket. Bytes that came before its end can still be read. */
export function openPipe(name: string, fd: number, { isFinal = false } = {}): Transport {
  const inbox = new Inbox();
  const data = (chunk: Uint8Array): void => {
    inbox.put(chunk);
    wipe(chunk);
  };
  const input = withBackpressure(
    READ_BUFFER,
    { data, room: () => inbox.room() },
    (onread) => new Socket({ fd, readable: true, writable: false, onread } as object),
  );
  if (process.platform !== 'win32' && fstatSync(fd).isFIFO()) {
    const isWaiting = (): boolean => inbox.room() === undefined;
    endWithLastWriter(input, fd, { hasHadWriter: fd === 0, isWaiting, deliver: data });
  }
  const Loss = isFinal ? FinalLoss : GetrndError;
  const hint = 'Check the program that writes it.';
  input.on('end', () => inbox.finish(new Loss('link-lost', `${name}: the stream has ended`, hint)));
  input.on('error', (error) => inbox.fail(lostError(name, error)));
  return {
    kind: 'pipe',
    name,
    ended: inbox.ended,
    read: (wanted, timeoutMs) => inbox.take(wanted, timeoutMs),
    hasEnded: () => input.readableEnded,
    write: () => inbox.throwIfFailed(),
    close() {
      inbox.fail(closedError(name));
      input.destroy();
      return Promise.resolve();
    },
  };
}
