import { closeSync, constants, openSync } from 'node:fs';
import { isatty } from 'node:tty';
import { unlessSystemError } from '../../support/system-files.js';

/** Opens the terminal that this process was started from, if there is one. */
export function openControllingTerminal(): number | undefined {
  const path = process.platform === 'win32' ? '\\\\.\\CONOUT$' : '/dev/tty';
  return unlessSystemError(() => openSync(path, constants.O_WRONLY | constants.O_NOCTTY));
}

/** Detects nohup by its redirected streams, because Node resets SIGHUP before our code runs. */
export function isUnderNohup(): boolean {
  if (process.platform === 'win32' || [0, 1, 2].some((fd) => isatty(fd))) return false;
  const terminal = openControllingTerminal();
  if (terminal !== undefined) closeSync(terminal);
  return terminal !== undefined;
}
