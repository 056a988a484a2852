import type { DevicePool } from '../pipeline/pool.js';
import { TURN } from '../pipeline/read-queue.js';
import { abortable, onAbort } from '../support/abortable.js';
import { GetrndError } from '../support/errors.js';

/** About the most that is kept ready. */
const BUFFER_BYTES = 256 * 1024;

export type Outlet = 'http' | 'egd' | 'fifo' | 'kernel' | 'pipe' | 'device';

export function noSoundDevice(): GetrndError {
  return new GetrndError('no-device', 'no sound device');
}

/** A pool's bytes for a server's outlets: counted, kept ready, and waited for while there are none. */
export class Supply {
  readonly served: Record<Outlet, number> = {
    http: 0,
    egd: 0,
    fifo: 0,
    kernel: 0,
    pipe: 0,
    device: 0,
  };
  /** Called when bytes that have been handed on but not yet delivered should be thrown away. */
  readonly onDiscard = new Set<() => void>();
  #pool: DevicePool | undefined;
  #waiting = new Set<() => void>();

  get pool(): DevicePool | undefined {
    return this.#pool;
  }

  get isSound(): boolean {
    return this.#pool?.isSound ?? false;
  }

  get bufferedBytes(): number {
    return this.#pool?.queue.readyBytes ?? 0;
  }

  /** Whether the clients want more than the devices give. */
  get isShort(): boolean {
    return this.bufferedBytes < BUFFER_BYTES / 2;
  }

  /** The lowest claim among the devices, in bits a byte. */
  get minEntropy(): number {
    const claims = this.#pool?.sources.map(({ settings: { conditioner, minEntropy } }) =>
      conditioner === 'full-entropy' ? 8 : minEntropy,
    );
    return Math.min(8, ...(claims ?? []));
  }

  /** Resolves once the devices have passed their start-up tests or failed to. */
  attach(pool: DevicePool): Promise<void> {
    this.#pool = pool;
    pool.outlastMembers();
    for (const resume of this.#waiting) resume();
    return new Promise((settled) => {
      const review = (hasFailed: boolean): void => {
        if (hasFailed || !this.isSound) {
          pool.discard();
          for (const listener of this.onDiscard) listener();
        }
        if (pool.failure || !pool.isHopeful) settled();
      };
      pool.onChange = ({ state }) => review(state === 'failed');
      void pool.ended.then(() => review(true));
      pool.queue.keepReady(BUFFER_BYTES);
      void pool.started.then(settled);
    });
  }

  /** One to `most` bytes, and no more than a turn's, since a stalled client keeps them. A client asks once at a time. */
  take(outlet: Outlet, most: number, signal: AbortSignal): Promise<Uint8Array> {
    return this.#draw(outlet, signal, ({ queue }) => queue.take(Math.min(most, TURN), signal));
  }

  read(outlet: Outlet, count: number, signal: AbortSignal): Promise<Buffer> {
    if (count === 0) return Promise.resolve(Buffer.alloc(0));
    return this.#draw(outlet, signal, ({ queue }) => queue.read(count, signal));
  }

  /** As `read`, but an error where that would wait for a device. */
  async readWhileSound(outlet: Outlet, count: number, signal: AbortSignal): Promise<Buffer> {
    const stop = new AbortController();
    const stopIfUnsound = (): void => void (this.isSound || stop.abort(noSoundDevice()));
    const stopListening = onAbort(signal, () => stop.abort(signal.reason));
    this.onDiscard.add(stopIfUnsound);
    try {
      stopIfUnsound();
      return await this.read(outlet, count, stop.signal);
    } finally {
      stopListening();
      this.onDiscard.delete(stopIfUnsound);
    }
  }

  /** Up to `most` bytes, perhaps none, with no wait. */
  takeReady(outlet: Outlet, most: number): Uint8Array {
    const bytes = this.#pool?.queue.takeReady(most) ?? new Uint8Array(0);
    this.served[outlet] += bytes.length;
    return bytes;
  }

  /** With no pool yet, or one that has failed, it waits until the client gives up. */
  async #draw<T extends Uint8Array>(
    outlet: Outlet,
    signal: AbortSignal,
    draw: (pool: DevicePool) => Promise<T>,
  ): Promise<T> {
    for (;;) {
      try {
        if (this.#pool === undefined) throw new Error('no device yet');
        const bytes = await draw(this.#pool);
        this.served[outlet] += bytes.length;
        return bytes;
      } catch {
        let resume!: () => void;
        const attached = new Promise<void>((resolve) => this.#waiting.add((resume = resolve)));
        await abortable(attached, signal).finally(() => this.#waiting.delete(resume));
      }
    }
  }
}
