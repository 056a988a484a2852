import { chmodSync, chownSync, constants, lstatSync } from 'node:fs';
import { constants as system } from 'node:os';
import { GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { unlessGone } from '../support/system-files.js';
import { wipe } from '../support/wipe.js';
import { OPCODES, openCuse, words, type CuseChannel, type Request } from './cuse.js';
import { listenError, type OpenOutlet } from './outlet.js';
import type { Supply } from './supply.js';

/** As the vendor's kernel modules have it. */
const MOST_A_CALL = 100_000;
const READ_BITS = 0o444;
const [POLLIN, POLLERR, POLLRDNORM] = [1, 8, 64];
const WANTS_WAKING = 1;
const POLL_MS = 10;
const UDEV_MS = 3000;
const { EACCES, EAGAIN, EINTR, EIO, EMFILE, ENOSYS, ENOTTY, EPERM } = system.errno;
const IOCTL = 39;

interface Settings {
  mode: number;
  maxConnections: number;
  notify: Notify;
}

export function charDevicePath(name: string): string {
  if (/^(\/dev\/)?\w[\w.-]{0,63}$/.test(name)) return name.startsWith('/') ? name : `/dev/${name}`;
  throw new GetrndError('usage', `--char-device takes a name such as tlrandom, not "${name}"`);
}

/** A character device that reads as the vendor's /dev/tlrandom and /dev/swrandom do. */
export async function openCharDevice(
  path: string,
  supply: Supply,
  settings: Settings,
): Promise<OpenOutlet> {
  const readers = new Readers(supply, settings.maxConnections);
  let channel: CuseChannel | undefined;
  try {
    if (lstatSync(path, { throwIfNoEntry: false })) throw new Error('that name is in use');
    channel = await openCuse(path.slice('/dev/'.length), (request, to) =>
      readers.answer(request, to),
    );
    if (!lstatSync(path, { throwIfNoEntry: false }))
      throw new Error("the kernel made no node: the name is in use, or /dev is a container's own");
  } catch (error) {
    channel?.close();
    throw listenError(path, error);
  }
  setAccess(path, settings);
  return {
    address: `a character device at ${path}`,
    close() {
      readers.stop();
      channel.close();
    },
  };
}

/** The kernel makes the node root's. A server that is not root leaves the rest to a udev rule. */
function setAccess(path: string, { mode, notify }: Settings): void {
  try {
    chownSync(path, process.geteuid!(), process.getegid!());
    chmodSync(path, mode & READ_BITS);
  } catch {
    const check = (): void => {
      if (((unlessGone(() => lstatSync(path).mode) ?? mode) & READ_BITS) === (mode & READ_BITS))
        return;
      notify({ kind: 'warning', message: `only root or a udev rule can give ${path} its --mode` });
    };
    setTimeout(check, UDEV_MS).unref();
  }
}

/** Answers the kernel for the programs that have the device open. */
class Readers {
  readonly #blocked = new Map<bigint, AbortController>();
  readonly #pollers = new Set<bigint>();
  #pollTimer: NodeJS.Timeout | undefined;
  #open = 0;

  constructor(
    private readonly supply: Supply,
    private readonly most: number,
  ) {}

  answer({ opcode, id, body }: Request, channel: CuseChannel): void {
    switch (opcode) {
      case OPCODES.open:
        if ((body.readUInt32LE() & 3) === constants.O_WRONLY) return channel.refuse(id, EACCES);
        if (this.#open >= this.most) return channel.refuse(id, EMFILE);
        this.#open++;
        return channel.reply(id, words(0, 0, 0, 0));
      case OPCODES.release:
        this.#open--;
        return channel.reply(id);
      case OPCODES.read: {
        const count = Math.min(body.readUInt32LE(16), MOST_A_CALL);
        return this.#read(id, count, !(body.readUInt32LE(32) & constants.O_NONBLOCK), channel);
      }
      case OPCODES.interrupt:
        return this.#blocked.get(body.readBigUInt64LE())?.abort();
      case OPCODES.poll:
        if (this.#events() === 0 && body.readUInt32LE(16) & WANTS_WAKING)
          this.#wakeLater(body.readBigUInt64LE(8), channel);
        return channel.reply(id, words(this.#events(), 0));
      default:
        return channel.refuse(
          id,
          opcode === OPCODES.write ? EPERM : opcode === IOCTL ? ENOTTY : ENOSYS,
        );
    }
  }

  stop(): void {
    clearInterval(this.#pollTimer);
    for (const read of this.#blocked.values()) read.abort();
  }

  #read(id: bigint, count: number, mayBlock: boolean, channel: CuseChannel): void {
    if (this.supply.isDown) return channel.refuse(id, EIO);
    const give = (bytes: Buffer): void => (channel.reply(id, bytes), wipe(bytes));
    if (!mayBlock) {
      const bytes = this.supply.takeReady('device', count);
      return bytes.length > 0 ? give(bytes) : channel.refuse(id, EAGAIN);
    }
    const interrupt = new AbortController();
    this.#blocked.set(id, interrupt);
    void this.supply
      .whileUp(interrupt.signal, (signal) => this.supply.read('device', count, { signal }))
      .then(give, () => channel.refuse(id, interrupt.signal.aborted ? EINTR : EIO))
      .finally(() => this.#blocked.delete(id));
  }

  /** When the server is down it is ready too: the read that follows gets the error. */
  #events(): number {
    if (this.supply.isDown) return POLLIN | POLLRDNORM | POLLERR;
    return this.supply.bufferedBytes > 0 ? POLLIN | POLLRDNORM : 0;
  }

  #wakeLater(handle: bigint, channel: CuseChannel): void {
    this.#pollers.add(handle);
    this.#pollTimer ??= setInterval(() => {
      if (this.#events() === 0) return;
      for (const poller of this.#pollers) channel.wake(poller);
      this.#pollers.clear();
      clearInterval(this.#pollTimer);
      this.#pollTimer = undefined;
    }, POLL_MS);
  }
}
