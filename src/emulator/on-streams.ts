import type { Readable, Writable } from 'node:stream';
import { abortable } from '../support/abortable.js';
import type { Notify } from '../support/notice.js';
import { Emulator } from './emulator.js';
import type { EmulatorSettings } from './settings.js';
import { unreadBehind } from './unread.js';

/** Plays a device on two streams until either ends, or a fault unplugs it. */
export async function emulateOnStreams(
  settings: EmulatorSettings,
  { input, output }: { input: Readable; output: Writable & { fd: number } },
  { notify, signal }: { notify: Notify; signal: AbortSignal },
): Promise<void> {
  const overruns = settings.faults.some(({ name }) => name === 'overrun');
  const unread = overruns ? await unreadBehind(output.fd) : undefined;
  let hangUp!: () => void;
  const hungUp = new Promise<void>((resolve) => (hangUp = resolve));
  // The host going away, as EPIPE or a terminal's EIO, is a device's normal end.
  input.on('error', hangUp);
  output.on('error', hangUp);
  const emulator = new Emulator(settings, {
    write: (bytes) => void output.write(bytes),
    unread,
    unplug: hangUp,
    mayBlock: true,
    warn: (message) => notify({ kind: 'warning', message }),
  });
  const message = `emulating a ${settings.model.name.trim()}: its bytes are not from hardware.`;
  notify({ kind: 'emulator', message });

  let backlog: Promise<void> | undefined;
  const feed = (bytes: Buffer, arrivedMs: number): void => {
    backlog = undefined;
    for (const [index, byte] of bytes.entries()) {
      if (output.writableNeedDrain) {
        input.pause();
        const drained = new Promise((resolve) => output.once('drain', resolve));
        backlog = drained.then(() => feed(bytes.subarray(index), arrivedMs));
        return;
      }
      emulator.receive(byte, arrivedMs);
    }
    input.resume();
  };
  const serve = async (): Promise<void> => {
    emulator.powerUp();
    input.on('data', (bytes: Buffer) => feed(bytes, performance.now()));
    await new Promise((resolve) => input.on('end', resolve));
    while (backlog !== undefined) await backlog;
    await emulator.idle();
    await new Promise((resolve) => output.write('', resolve));
  };
  try {
    await abortable(Promise.race([hungUp, serve()]), signal);
  } finally {
    emulator.powerDown();
  }
}
