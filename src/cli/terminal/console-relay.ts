import { setTimeout as delay } from 'node:timers/promises';
import { isatty } from 'node:tty';
import type { Transport } from '../../transport/transport.js';
import { consoleFilter } from './console-filter.js';
import type { Context } from '../context.js';
import { print } from './print.js';

const LEAVE_KEY = 0x1d; // Ctrl-]
const POLL_MS = 50;
/** The silence after which we stop waiting for a first prompt, or for output after piped input. */
const QUIET_MS = 1000;
/** Input goes in pieces that the device's small buffer can take. */
const PIECE = { bytes: 32, pauseMs: 5 };

/** Relays keys to the console and its output to stdout. Nothing is logged, since the keys include a pass code. */
export async function relayConsole(
  link: Pick<Transport, 'read' | 'write'>,
  { reporter, signal }: Context,
  { attached }: { attached: boolean },
): Promise<void> {
  const { stdin } = process;
  const filter = isatty(1) ? consoleFilter() : undefined;
  const keys: number[] = [];
  const state = { inputEnded: false, leaving: false, awake: attached, quietMs: 0 };
  const onKeys = (bytes: Buffer): void => {
    const end = bytes.indexOf(LEAVE_KEY);
    if (state.leaving) return;
    for (const key of end < 0 ? bytes : bytes.subarray(0, end)) keys.push(key);
    state.leaving = end >= 0;
  };
  const onEnd = (): void => {
    state.inputEnded = true;
  };

  if (stdin.isTTY) stdin.setRawMode(true);
  stdin.on('data', onKeys).on('end', onEnd).on('error', onEnd);
  reporter.say("Connected to the device's console. Ctrl-] leaves.");
  try {
    while (keys.length > 0 || !(state.leaving || (state.inputEnded && state.quietMs >= QUIET_MS))) {
      signal.throwIfAborted();
      // Piped input would otherwise arrive before the prompt that it answers.
      const sending = keys.length > 0 && (state.awake || state.quietMs >= QUIET_MS);
      if (sending) {
        await link.write(Uint8Array.from(keys.splice(0, PIECE.bytes)));
        await delay(PIECE.pauseMs);
      }
      const bytes = await link.read(1, sending ? 0 : POLL_MS);
      state.awake ||= sending || bytes.length > 0;
      state.quietMs = sending || bytes.length > 0 ? 0 : state.quietMs + POLL_MS;
      if (bytes.length > 0) await print(filter?.(bytes) ?? bytes);
    }
  } finally {
    if (stdin.isTTY) stdin.setRawMode(false);
    stdin.destroy();
    if (filter !== undefined) await print('\x1b[0m\n').catch(() => undefined);
    const message =
      'unless you left through its menu, the device answers nothing else until you do. ' +
      'Go back with "getrnd interactive --attach", or unplug it.';
    reporter.notify({ kind: 'warning', message });
  }
}
