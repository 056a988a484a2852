import { realpathSync, writeSync } from 'node:fs';
import type { ReadStream } from 'node:tty';
import { afterReadyIo } from '../support/abortable.js';
import { errnoOf } from '../support/errors.js';
import { LoadGauge, type Gauge } from './load-gauge.js';
import { ReaderThread } from './reader-thread.js';
import type { BindingPort, SerialEvents, SerialIo } from './serial-io.js';
import { openInput } from './terminal-input.js';

/**
 * Unix. The binding's own read retries a zero-byte read for ever after an unplug, and makes a
 * thread-pool trip a chunk, so a second descriptor is read instead: here, or by a thread while the
 * gauge asks for one. Either stops before the other starts, which keeps the bytes in order.
 */
export function startDescriptorIo(
  port: BindingPort,
  name: string,
  { data, missing, lost }: SerialEvents,
  createGauge = (): Gauge => new LoadGauge(),
): SerialIo {
  const path = realpathSync(name); // A link may lead to another port by the time a thread opens it.
  const events: SerialEvents = {
    data: (chunk) => (gauge.count(chunk.length), data(chunk)),
    missing,
    lost,
  };
  /** Undefined while the port is left to the thread. */
  let input: ReadStream | undefined = openInput(path, events).resume();
  const gauge = createGauge();
  let thread: ReaderThread | undefined;
  let takingBack: Promise<void> | undefined;

  const takeBack = (from: ReaderThread): void => {
    try {
      input = openInput(path, events);
    } catch {
      return; // Out of descriptors, or of the right to open it: the thread reads on.
    }
    takingBack = from.stop().then(() => {
      input!.resume();
      thread = takingBack = undefined;
      void from.end();
    });
  };
  const chooseReader = (): void => {
    if (gauge.wantsThread) thread ??= new ReaderThread(path, events);
    if (!thread?.isReady || takingBack) return;
    input?.destroy();
    input = undefined;
    thread.gather();
    if (!gauge.wantsThread) takeBack(thread);
  };
  return {
    attend(reading) {
      if (missing() > 0) chooseReader();
      return reading;
    },
    catchUp: () => takingBack?.then(afterReadyIo) ?? (input ? afterReadyIo() : thread!.flush()),
    write(bytes) {
      try {
        writeSync(port.fd!, bytes);
      } catch (error) {
        if (errnoOf(error) !== 'EAGAIN') throw error;
      }
    },
    async stop() {
      gauge.end();
      input?.destroy();
      await thread?.end();
    },
  };
}
