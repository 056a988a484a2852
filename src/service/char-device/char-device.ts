import { lstatSync } from 'node:fs';
import { usageError } from '../../support/errors.js';
import type { Notify } from '../../support/notice.js';
import { openCuse, type CuseChannel } from './cuse.js';
import { DeviceReaders } from './device-readers.js';
import { keepAccess } from './node-access.js';
import { listenError, type Limits, type OpenOutlet } from '../outlet.js';
import type { Supply } from '../supply.js';

const RETRY_MS = 1000;

export function charDevicePath(name: string): string {
  if (/^(\/dev\/)?\w[\w.-]{0,63}$/.test(name)) return name.startsWith('/') ? name : `/dev/${name}`;
  throw usageError(`--char-device takes a name such as tlrandom, not "${name}"`);
}

/** Creates a character device that behaves like the vendor's /dev/tlrandom and /dev/swrandom. */
export async function openCharDevice(
  path: string,
  supply: Supply,
  { mode, maxConnections, notify }: Limits & { mode: number; notify: Notify },
): Promise<OpenOutlet> {
  let remove: (() => void) | undefined;
  let retry: NodeJS.Timeout | undefined;
  let isClosed = false;
  const make = async (): Promise<void> => {
    const readers = new DeviceReaders(supply, maxConnections);
    let channel: CuseChannel | undefined;
    try {
      if (lstatSync(path, { throwIfNoEntry: false })) throw new Error('that name is in use');
      channel = await openCuse(path.slice('/dev/'.length), readers.answer.bind(readers), recover);
      if (!lstatSync(path, { throwIfNoEntry: false }))
        throw new Error(
          "the kernel made no node: the name is in use, or /dev is a container's own",
        );
    } catch (error) {
      channel?.close();
      throw listenError(path, error);
    }
    const stopWatching = keepAccess(path, mode, notify);
    remove = () => {
      stopWatching();
      readers.stop();
      channel.close();
    };
    if (isClosed) remove();
  };
  const makeLater = (): void => {
    if (!isClosed) retry = setTimeout(() => void make().catch(makeLater), RETRY_MS);
  };
  const recover = (error: Error): void => {
    remove?.();
    const message = `${listenError(path, error).message}; trying to make the device again every second`;
    notify({ kind: 'warning', message });
    makeLater();
  };

  await make();
  return {
    address: `a character device at ${path}`,
    close() {
      isClosed = true;
      clearTimeout(retry);
      remove?.();
    },
  };
}
