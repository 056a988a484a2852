import { once } from 'node:events';
import type { Readable, Writable } from 'node:stream';
import { abortable } from '../abortable.js';
import type { Notify } from '../notice.js';
import { Emulator } from './emulator.js';
import type { EmulatorSettings } from './settings.js';

/** Plays a device on two streams until either ends, or a fault unplugs it. */
export async function emulateOnStreams(
  settings: EmulatorSettings,
  { input, output }: { input: Readable; output: Writable },
  { notify, signal }: { notify: Notify; signal: AbortSignal },
): Promise<void> {
  let hangUp!: () => void;
  const hungUp = new Promise<void>((resolve) => (hangUp = resolve));
  // The host going away, as EPIPE or a terminal's EIO, is a device's normal end.
  input.on('error', hangUp);
  output.on('error', hangUp);
  const emulator = new Emulator(settings, {
    write: (bytes) => void output.write(bytes),
    unplug: hangUp,
    mayBlock: true,
    warn: (message) => notify({ kind: 'warning', message }),
  });
  const message = `emulating a ${settings.model.name.trim()}: its bytes are not from hardware.`;
  notify({ kind: 'emulator', message });

  const serve = async (): Promise<void> => {
    emulator.powerUp();
    for await (const chunk of input as AsyncIterable<Buffer>) {
      const arrivedMs = performance.now();
      for (const byte of chunk) {
        if (output.writableNeedDrain) await once(output, 'drain');
        emulator.receive(byte, arrivedMs);
      }
    }
    await emulator.idle();
    await new Promise((resolve) => output.write('', resolve));
  };
  try {
    await abortable(Promise.race([hungUp, serve()]), signal);
  } finally {
    emulator.powerDown();
  }
}
