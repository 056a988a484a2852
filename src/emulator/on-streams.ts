import { abortable } from '../support/abortable.js';
import type { Notify } from '../support/notice.js';
import { createEmulator } from './create.js';
import type { EmulatorSettings } from './settings.js';
import { terminalLine, unreadBehind } from './terminal-line.js';

/** The baud rate is polled far more often than a host changes it to select a mode. */
const WATCH_LINE_MS = 2;

/** Plays a device on stdin and stdout until either ends, or a fault unplugs it. */
export async function emulateOnStdio(
  settings: EmulatorSettings,
  notify: Notify,
  signal: AbortSignal,
): Promise<void> {
  const { stdin: input, stdout: output } = process;
  const overruns = settings.faults.some(({ name }) => name === 'overrun');
  const unread = overruns ? await unreadBehind(output.fd) : undefined;
  let hangUp!: () => void;
  const hungUp = new Promise<void>((resolve) => {
    hangUp = resolve;
  });
  // The host going away, as EPIPE or a terminal's EIO, is a device's normal end.
  input.on('error', hangUp);
  output.on('error', hangUp);
  const line =
    settings.model.family === 'stream' ? await terminalLine(output.fd, hangUp) : undefined;
  const emulator = createEmulator(settings, {
    write: line?.write ?? ((bytes) => output.write(bytes)),
    hasRoom: line?.hasRoom ?? (() => !output.writableNeedDrain),
    seesLine: line !== undefined,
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
      if (output.writableNeedDrain && settings.model.family !== 'stream') {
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
  const watch = line && setInterval(() => emulator.setBaud?.(line.baud()), WATCH_LINE_MS);
  try {
    await abortable(Promise.race([hungUp, serve()]), signal);
  } finally {
    clearInterval(watch);
    emulator.powerDown();
  }
}
