import { spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { errnoOf, GetrndError, messageOf } from '../support/errors.js';
import { Inbox } from './inbox.js';
import { loadSerialBinding } from '../support/native.js';
import { listFewLocks, lockHolder } from './port-lock.js';
import { wipe } from '../support/wipe.js';
import { startBindingIo } from './binding-io.js';
import { startDescriptorIo } from './descriptor-io.js';
import type { BindingPort, SerialIo, StartSerialIo } from './serial-io.js';
import { busyError } from './busy.js';
import { closedError, lostError } from '../support/link-errors.js';
import type { Transport } from './transport.js';

/** The FT232R's top rate; a TL's 2 Mbit/s needs at least 2,500,000. CDC-ACM ignores it. */
export const DEFAULT_BAUD = 3_000_000;
const STANDARD_BAUD = 115_200;
export const BITS_PER_FRAME = 10;
const STTY_MS = 5000;
const WINDOWS = process.platform === 'win32';

export async function openSerialPort(
  path: string,
  baud?: number,
  startIo: StartSerialIo = WINDOWS ? startBindingIo : startDescriptorIo,
): Promise<Transport> {
  const port = await openLocked(path, baud);
  const inbox = new Inbox();
  const lost = (cause?: unknown): void => inbox.fail(lostError(path, cause));
  let io: SerialIo;
  try {
    io = startIo(port, path, {
      data(chunk) {
        inbox.put(chunk);
        wipe(chunk);
      },
      missing: () => inbox.missing,
      room: () => inbox.room(),
      lost,
    });
  } catch (error) {
    await release(port);
    throw openError(path, error);
  }
  const failWrite = (error: unknown): void => {
    lost(error);
    inbox.throwIfFailed();
  };
  const update = (baudRate: number): Promise<void> =>
    port.update({ baudRate }).catch(() => inbox.throwIfFailed());
  let currentBaud = baud ?? DEFAULT_BAUD;
  let closing: Promise<void> | undefined;
  return {
    kind: 'serial',
    name: path,
    ended: inbox.ended,
    maxBytesPerSecond: (baud ?? DEFAULT_BAUD) / BITS_PER_FRAME,
    read(wanted, timeoutMs) {
      const reading = inbox.take(wanted, timeoutMs);
      return io.attend?.(reading) ?? reading;
    },
    write(bytes) {
      inbox.throwIfFailed();
      try {
        return io.write(bytes)?.catch(failWrite);
      } catch (error) {
        return failWrite(error);
      }
    },
    async discard() {
      await port.flush().catch(() => undefined);
      inbox.clear();
    },
    setBaud(baudRate) {
      currentBaud = baudRate;
      return update(baudRate);
    },
    setDtr: (dtr) =>
      port.set({ dtr, rts: dtr }).catch(async (error: unknown) => {
        inbox.throwIfFailed();
        // The binding first clears a break, which many CDC-ACM ports refuse. A rate of 0 also clears DTR.
        if (/not supported/i.test(messageOf(error))) await update(dtr ? currentBaud : 0);
      }),
    setBaudSync: WINDOWS ? undefined : (baudRate) => runStty(port, baudRate),
    close() {
      inbox.fail(closedError(path));
      io.stop?.(); // Stop reading before unlocking, or we could take the next owner's bytes.
      closing ??= release(port);
      return closing;
    },
  };
}

async function openLocked(path: string, baud: number | undefined): Promise<BindingPort> {
  // The binding changes the line settings before it locks, which would disturb the port's owner.
  const [locks, binding] = await Promise.all([listFewLocks(), loadSerialBinding()]);
  const holder = lockHolder(path, locks);
  if (holder !== undefined) throw busyError(path, holder);
  const open = (baudRate: number): Promise<BindingPort> =>
    binding.open({ path: WINDOWS ? path.replace(/^\\\\\.\\/, '') : path, baudRate, lock: true });
  try {
    if (!WINDOWS && !statSync(path).isCharacterDevice()) throw new Error('not a tty');
    if (!WINDOWS) accessSync(path, constants.R_OK | constants.W_OK); // Unlike serialport, this throws an error with a code.
    return await open(baud ?? DEFAULT_BAUD).catch((error: unknown) => {
      // macOS refuses a non-standard rate on ports that have no rate at all.
      if (baud === undefined && process.platform === 'darwin') return open(STANDARD_BAUD);
      throw error;
    });
  } catch (error) {
    throw openError(path, error);
  }
}

/** Sets the baud rate with `stty`, because serialport has no synchronous call for it. */
function runStty({ fd }: BindingPort, baud: number): void {
  const env = { PATH: `/usr/bin:/bin:${process.env.PATH}` };
  spawnSync('stty', [String(baud)], { stdio: [fd, 'ignore', 'ignore'], env, timeout: STTY_MS });
}

async function release(port: BindingPort): Promise<void> {
  // Unsent output would hold close() for 30 s. Both calls fail on a port that is already gone.
  await port.flush().catch(() => undefined);
  await port.close().catch(() => undefined);
}

/** Classifies a failure to open by its message, because the binding's errors have no codes. */
function openError(path: string, cause: unknown): GetrndError {
  const reason = messageOf(cause).replace(path, '');
  // Windows says "Access denied" of a port that is open elsewhere.
  if (/cannot lock port|resource busy|access denied/i.test(reason))
    return busyError(path, lockHolder(path));
  if (['EACCES', 'EPERM'].includes(errnoOf(cause) ?? '')) {
    const hint = 'Join the group that owns the port. "getrnd doctor" shows how.';
    return new GetrndError('no-permission', `${path}: permission denied`, hint, { cause });
  }
  let problem = `cannot be opened (${messageOf(cause)})`;
  if (errnoOf(cause) === 'ENOENT' || /not found/i.test(reason)) problem = 'does not exist';
  let hint = 'Run "getrnd list" to see the devices that are plugged in.';
  if (/not a tty|inappropriate ioctl|invalid argument setting/i.test(reason)) {
    problem = 'is not a serial port';
    hint = `If it is a FIFO or a device that only streams, try "-d stream:${path}". ${hint}`;
  }
  return new GetrndError('no-device', `${path} ${problem}`, hint, { cause });
}
