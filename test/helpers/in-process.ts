import { createEmulator } from '../../src/emulator/create.js';
import { keystream, narrow } from '../../src/emulator/noise.js';
import { resolveEmulatorSettings } from '../../src/emulator/settings.js';

/** What a TL with seed 1 sends for `x`. */
export const TL_NOISE = narrow(keystream('1', 'noise')(100_000), 255);

/** An emulator with no link: call what it returns with the host's bytes. */
export function bareEmulator(
  model: string,
  write: (bytes: Buffer) => void,
  flags = {},
  hasRoom = () => true,
) {
  const settings = resolveEmulatorSettings(model, { seed: '1', ...flags });
  const emulator = createEmulator(settings, { write, hasRoom, unplug() {}, warn() {} });
  emulator.powerUp();
  const receive = (bytes: Uint8Array, nowMs = performance.now()) => {
    for (const byte of bytes) emulator.receive(byte, nowMs);
  };
  return Object.assign(receive, { emulator });
}
