import { constants } from 'node:fs';
import { constants as system } from 'node:os';
import { onAbort } from '../../support/abortable.js';
import { wipe } from '../../support/wipe.js';
import { OPCODES, words, type CuseChannel, type Request } from './cuse.js';
import type { Supply } from '../supply.js';

/** The most bytes that one read gives, as in the vendor's kernel modules. */
const MOST_A_CALL = 100_000;
/**
 * A signal, such as Ctrl-Z, must not fail a read. But not even SIGKILL ends a reader until we answer.
 * So a read that still waits this long after a signal is cut to 256 bytes, as getrandom(2) allows.
 */
const AFTER_SIGNAL = { patienceMs: 3000, bytes: 256 };
const POLLIN = 1;
const POLLERR = 8;
const POLLRDNORM = 64;
const WANTS_WAKING = 1;
const POLL_MS = 10;
const { EACCES, EAGAIN, EIO, EMFILE, ENOSYS, ENOTTY, EPERM } = system.errno;

/** Answers the kernel for the programs that have the device open. */
export class DeviceReaders {
  /** The blocked reads by request id, each with the handler for a signal to its reader. */
  readonly #blocked = new Map<bigint, () => void>();
  readonly #stop = new AbortController();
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
        return this.#blocked.get(body.readBigUInt64LE())?.();
      case OPCODES.poll:
        if (this.#events() === 0 && body.readUInt32LE(16) & WANTS_WAKING)
          this.#wakeLater(body.readBigUInt64LE(8), channel);
        return channel.reply(id, words(this.#events(), 0));
      case OPCODES.write:
        return channel.refuse(id, EPERM);
      default:
        return channel.refuse(id, opcode === OPCODES.ioctl ? ENOTTY : ENOSYS);
    }
  }

  stop(): void {
    clearInterval(this.#pollTimer);
    this.#stop.abort();
  }

  #read(id: bigint, count: number, mayBlock: boolean, channel: CuseChannel): void {
    if (this.supply.isDown) return channel.refuse(id, EIO);
    const give = (bytes: Buffer): void => {
      channel.reply(id, bytes);
      wipe(bytes);
    };
    if (!mayBlock) {
      const bytes = this.supply.takeReady('device', count);
      return bytes.length > 0 ? give(bytes) : channel.refuse(id, EAGAIN);
    }
    void this.#readThroughSignals(id, count).then(give, () => channel.refuse(id, EIO));
  }

  async #readThroughSignals(id: bigint, count: number): Promise<Buffer> {
    const read = (length: number, stop: AbortSignal): Promise<Buffer> =>
      this.supply.whileUp(stop, (signal) => this.supply.read('device', length, { signal }));
    const whole = new AbortController();
    const stopListening = onAbort(this.#stop.signal, () => whole.abort());
    let patience: NodeJS.Timeout | undefined;
    if (count > AFTER_SIGNAL.bytes)
      this.#blocked.set(id, () => {
        patience ??= setTimeout(() => whole.abort(), AFTER_SIGNAL.patienceMs);
      });
    try {
      return await read(count, whole.signal);
    } catch (error) {
      if (!whole.signal.aborted) throw error;
      return await read(AFTER_SIGNAL.bytes, this.#stop.signal);
    } finally {
      stopListening();
      clearTimeout(patience);
      this.#blocked.delete(id);
    }
  }

  /** Returns the poll events. A server that is down counts as ready, so that a read gets the error. */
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
