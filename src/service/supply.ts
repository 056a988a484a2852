import type { Connection, Delivery, KeyOptions, Pool, ReadOptions } from '../core/index.js';
import { TURN_BYTES } from '../core/index.js';
import { abortable, onAbort } from '../support/abortable.js';
import { GetrndError } from '../support/errors.js';

/** A server prefetches this much. Up to five replies that were already requested can come on top. */
export const BUFFER_BYTES = 256 * 1024;

export type Outlet = 'http' | 'egd' | 'fifo' | 'kernel' | 'pipe' | 'device';

export function noSoundDevice(): GetrndError {
  return new GetrndError('no-device', 'no sound device');
}

/** Returns the lowest claim on the conditioned bytes of these connections, in bits a byte. */
export function claimOnOutput(connections: Connection[]): number {
  const claims = connections.map(({ settings: { conditioner, minEntropy } }) =>
    conditioner === 'full-entropy' ? 8 : minEntropy,
  );
  return Math.min(8, ...claims);
}

/** Hands a pool's bytes to a server's outlets, and counts what each outlet has served. */
export class Supply {
  readonly served: Record<Outlet, number> = {
    http: 0,
    egd: 0,
    fifo: 0,
    kernel: 0,
    pipe: 0,
    device: 0,
  };

  constructor(readonly pool: Pool) {}

  get isSound(): boolean {
    return this.pool.availability === 'sound';
  }

  /** True if there is no sound device, and none that is being opened or tested. */
  get isDown(): boolean {
    return this.pool.availability === 'down';
  }

  get bufferedBytes(): number {
    return this.pool.bufferedBytes;
  }

  /** Returns 1 to `most` bytes, and at most `TURN_BYTES`, so that a stalled client ties up little memory. */
  take(outlet: Outlet, most: number, options: ReadOptions): Promise<Delivery> {
    return this.#count(outlet, this.pool.readers.take(most, options), options);
  }

  async read(outlet: Outlet, count: number, options: ReadOptions): Promise<Buffer> {
    if (count === 0) return Buffer.alloc(0);
    return (await this.#count(outlet, this.pool.readers.read(count, options), options)).bytes;
  }

  keyForKernel(length: number, options: KeyOptions = {}): Promise<Delivery> {
    return this.#count('kernel', this.pool.keys.make(length, options), options);
  }

  /** Returns up to `most` bytes, perhaps none, with no wait. */
  takeReady(outlet: Outlet, most: number): Buffer {
    const { bytes } = this.pool.readers.takeReady(most);
    this.served[outlet] += bytes.length;
    return bytes;
  }

  /** Returns up to `count` bytes with no wait, if no reader is in line and the buffer can spare them. */
  takeIfPlenty(outlet: Outlet, count: number): Buffer | undefined {
    const isPlenty =
      count <= TURN_BYTES && this.pool.readers.count === 0 && this.bufferedBytes >= 2 * count;
    return isPlenty ? this.takeReady(outlet, count) : undefined;
  }

  /** Runs `job`, and aborts it if `signal` aborts, the server goes down, or `isHopeless` returns true. */
  async whileUp<T>(
    signal: AbortSignal,
    job: (signal: AbortSignal) => Promise<T>,
    isHopeless = (): boolean => false,
  ): Promise<T> {
    const stop = new AbortController();
    const watch = (): void => {
      if (this.isDown || isHopeless()) stop.abort(noSoundDevice());
    };
    const stopListening = onAbort(signal, () => stop.abort(signal.reason));
    this.pool.watchers.add(watch);
    try {
      signal.throwIfAborted();
      if (this.isDown) throw noSoundDevice();
      return await job(stop.signal);
    } finally {
      stopListening();
      this.pool.watchers.delete(watch);
    }
  }

  /** Waits for a device to pass its start-up test, and returns those in use. Rejects if the server is down. */
  async soundConnections(signal: AbortSignal): Promise<Connection[]> {
    await this.whileUp(signal, (stop) => this.pool.until(() => this.isSound, stop));
    return this.pool.suppliers;
  }

  /** Counts a delivery as served. If the pool has stopped, it waits until the client gives up. */
  async #count(
    outlet: Outlet,
    draw: Promise<Delivery>,
    { signal }: ReadOptions,
  ): Promise<Delivery> {
    const delivery = await draw.catch(() => abortable(new Promise<never>(() => undefined), signal));
    this.served[outlet] += delivery.bytes.length;
    return delivery;
  }
}
