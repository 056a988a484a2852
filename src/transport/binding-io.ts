import { setTimeout as delay } from 'node:timers/promises';
import type { StartSerialIo } from './serial-io.js';
import { WRITE_TIMEOUT_MS } from './transport.js';
import { enlargeInputQueue } from './windows-ports.js';

const READ_SIZE = 65_536;
const USUAL_QUEUE = 4096;
/** Limits on a pause between reads. A longer one would look like silence; timers overshoot a shorter. */
const GATHER_MS = { least: 4, most: 80 };
/** A pause is this share of the time left until the reply is complete or the driver's queue is full. */
const GATHER_SHARE = 0.6;
const WAKE_MS = 2;
/** After Node 24, the binding's promises settle only at the next event, so a timer supplies one. */
const NEEDS_WAKING = parseInt(process.versions.node) > 24;

/**
 * Starts serial I/O on Windows, where only the binding can read the port. Each call costs a thread
 * and returns whatever has arrived. To make fewer calls, reads wait for a write to finish, and
 * pause during a slow reply while the driver's queue fills.
 */
export const startBindingIo: StartSerialIo = (port, _path, events) => {
  let writing: Promise<unknown> | undefined;
  let reply = { startMs: NaN, bytes: 0 };

  const pump = async (): Promise<void> => {
    const queue = (await enlargeInputQueue(port, READ_SIZE)) ? READ_SIZE : USUAL_QUEUE;
    const buffer = Buffer.alloc(READ_SIZE);
    while (port.isOpen) {
      const { bytesRead } = await port.read(buffer, 0, buffer.length);
      const elapsedMs = performance.now() - reply.startMs;
      reply.bytes += bytesRead;
      const msAByte = elapsedMs / reply.bytes;
      if (Number.isNaN(reply.startMs)) reply.startMs = performance.now();
      if (bytesRead > 0) events.data(buffer.subarray(0, bytesRead));
      else await delay(10); // A dead handle returns at once, and must not spin until the deadline.
      // A rate measured over a short time justifies only a short pause.
      const gatherMs = Math.min(
        GATHER_SHARE * Math.min(events.missing(), queue) * msAByte,
        4 * elapsedMs,
        GATHER_MS.most,
      );
      if (gatherMs >= GATHER_MS.least) await delay(gatherMs);
      await writing;
      await events.room();
    }
  };
  const attend = <T>(work: Promise<T>): Promise<T> => {
    if (!NEEDS_WAKING) return work;
    const waker = setInterval(() => undefined, WAKE_MS);
    return work.finally(() => clearInterval(waker));
  };
  pump().catch(events.lost); // Closing the port ends the loop.
  return {
    attend,
    write(bytes) {
      reply = { startMs: NaN, bytes: 0 };
      let timer: NodeJS.Timeout;
      const written = new Promise<void>((resolve, reject) => {
        timer = setTimeout(resolve, WRITE_TIMEOUT_MS).unref();
        port.write(Buffer.from(bytes)).then(resolve, reject);
      }).finally(() => clearTimeout(timer));
      writing = written.catch(() => undefined);
      return attend(written);
    },
  };
};
