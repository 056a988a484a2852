import type { Opening } from '../pipeline/opening.js';
import type { DevicePool } from '../pipeline/pool.js';
import type { ReadOptions } from '../pipeline/read-queue.js';
import type { Portion } from '../pipeline/stock.js';
import { abortable, onAbort } from '../support/abortable.js';
import { GetrndError } from '../support/errors.js';

/** Fetching stops at this much. The replies that are under way then add up to eight more. */
export const BUFFER_BYTES = 256 * 1024;

export type Outlet = 'http' | 'egd' | 'fifo' | 'kernel' | 'pipe' | 'device';

export function noSoundDevice(): GetrndError {
  return new GetrndError('no-device', 'no sound device');
}

/** The lowest claim on the conditioned bytes of these openings, in bits a byte. */
export function claimOnOutput(openings: Opening[]): number {
  const claims = openings.map(({ settings: { conditioner, minEntropy } }) =>
    conditioner === 'full-entropy' ? 8 : minEntropy,
  );
  return Math.min(8, ...claims);
}

/** A pool's bytes for a server's outlets: counted, and waited for while there are none. */
export class Supply {
  readonly served: Record<Outlet, number> = {
    http: 0,
    egd: 0,
    fifo: 0,
    kernel: 0,
    pipe: 0,
    device: 0,
  };

  constructor(readonly pool: DevicePool) {}

  get isSound(): boolean {
    return this.pool.outlook === 'sound';
  }

  /** It has no sound device, and none that is being opened or tested. */
  get isDown(): boolean {
    return this.pool.outlook === 'down';
  }

  get bufferedBytes(): number {
    return this.pool.queue.stock.available();
  }

  /** One to `most` bytes, and no more than a turn's, since a stalled client keeps them. */
  take(outlet: Outlet, most: number, options: ReadOptions): Promise<Portion> {
    return this.#count(outlet, this.pool.queue.take(most, options), options);
  }

  async read(outlet: Outlet, count: number, options: ReadOptions): Promise<Buffer> {
    if (count === 0) return Buffer.alloc(0);
    return (await this.#count(outlet, this.pool.queue.read(count, options), options)).bytes;
  }

  /** Up to `most` bytes, perhaps none, with no wait. */
  takeReady(outlet: Outlet, most: number): Buffer {
    const { bytes } = this.pool.queue.takeReady(most);
    this.served[outlet] += bytes.length;
    return bytes;
  }

  /** Runs `job` with a signal that also aborts once the server is down, or `isHopeless`. */
  async whileUp<T>(
    signal: AbortSignal,
    job: (signal: AbortSignal) => Promise<T>,
    isHopeless = (): boolean => false,
  ): Promise<T> {
    const stop = new AbortController();
    const watch = (): void => void ((this.isDown || isHopeless()) && stop.abort(noSoundDevice()));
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

  /** The openings that are in use, once no start-up test is awaited. Rejects if the server is down. */
  async soundOpenings(signal: AbortSignal): Promise<Opening[]> {
    await this.whileUp(signal, (stop) => this.pool.until(() => this.isSound, stop));
    return this.pool.suppliers;
  }

  /** After the whole pool has failed, it waits until the client gives up. */
  async #count(outlet: Outlet, draw: Promise<Portion>, { signal }: ReadOptions): Promise<Portion> {
    const portion = await draw.catch(() => abortable(new Promise<never>(() => undefined), signal));
    this.served[outlet] += portion.bytes.length;
    return portion;
  }
}
