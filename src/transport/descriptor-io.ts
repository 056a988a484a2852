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
  /** Undefined while the thread reads. */
  let input: ReadStream | undefined = openInput(path, events).resume();
  const gauge = createGauge();
  let thread: ReaderThread | undefined;
  let takingBack: Promise<void> | undefined;
  let isStopped = false;

  const takeBack = async (from: ReaderThread): Promise<void> => {
    await from.stop();
    if (!isStopped) input = openInput(path, events).resume();
    thread = takingBack = undefined;
    void from.end();
  };
  const chooseReader = (): void => {
    if (gauge.wantsThread) thread ??= new ReaderThread(path, events);
    if (!thread?.isReady || takingBack) return;
    input?.destroy();
    input = undefined;
    thread.gather();
    if (!gauge.wantsThread) takingBack = takeBack(thread).catch(lost);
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
      isStopped = true;
      gauge.end();
      input?.destroy();
      await thread?.end();
    },
  };
}
