import { setTimeout as delay } from 'node:timers/promises';
import type { StartSerialIo } from './serial-io.js';
import { WRITE_TIMEOUT_MS } from './transport.js';
import { enlargeInputQueue } from './windows-ports.js';

const READ_SIZE = 65_536;
const USUAL_QUEUE = 4096;
/** Shorter than the quiet that ends a drain. Below the least, a timer would overshoot. */
const GATHER_MS = { least: 4, most: 80 };
/** Of the time that the rest of a reply should take, and of the queue. */
const GATHER_SHARE = 0.6;
const WAKE_MS = 2;
/** The binding calls back outside Node's scope, so from then on its promises wait for the next event. */
const NEEDS_WAKING = parseInt(process.versions.node) > 24;

/**
 * Windows, where only the binding can read the port's handle. Each of its calls starts a thread, and
 * a read returns with whatever has come. So reads wait for the command to leave, and during a slow
 * reply for the driver's queue to gather a good part of it.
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
      else await delay(10); // So that a dead handle cannot spin; the request's deadline ends it.
      // A short look at the rate is trusted only for a short wait.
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
  pump().catch(events.lost); // Closing the port ends it.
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
