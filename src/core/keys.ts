import { BLOCK_BITS, KeyChain, keySelfTest, samplesFor } from '../entropy/key-chain.js';
import { systemBytes } from '../entropy/system-generator.js';
import { abortable, onAbort } from '../support/abortable.js';
import { ageClockMs } from '../support/age-clock.js';
import { moveInto, wipe } from '../support/wipe.js';
import type { Connection } from './connection.js';
import { Delivery } from './delivery.js';
import { requireTestedNoise, type NoiseSupply } from './noise-supply.js';
import type { ReadOptions } from './readers.js';

const SYSTEM_BYTES = 32;
/** A key hashes the noise, and mixes the system's bytes in, by its own construction. */
const NOISE = { conditioner: 'none', mixSystem: false } as const;

export interface KeyOptions {
  /** Overrides the pool's setting. */
  mixSystem?: boolean | undefined;
  /** If true, the key rests on replies that are fetched from now on, a whole one from each device. */
  isFresh?: boolean;
  signal?: AbortSignal | undefined;
}

/** The one way to a key. A key rests on a reply of each device, on fresh noise and on the system. */
export class Keys {
  readonly #chain = new KeyChain();
  /** Each resolves once the chain has the connection's reply. It is removed if that ends first. */
  readonly #absorbed = new WeakMap<Connection, Promise<void>>();
  #hasMadeKey = false;

  constructor(private readonly pool: NoiseSupply) {
    keySelfTest();
    onAbort(pool.stopped, () => this.#chain.wipe());
  }

  async make(length: number, { mixSystem, isFresh, signal }: KeyOptions = {}): Promise<Delivery> {
    const { pool } = this;
    requireTestedNoise(pool.connections, 'a key');
    const notBeforeMs = isFresh ? ageClockMs() : 0;
    const waitsForAll = isFresh || !this.#hasMadeKey;
    if (waitsForAll) await pool.whenTested(signal);
    const absorbing = pool.suppliers.map((connection) =>
      isFresh ? this.#absorb(connection, notBeforeMs) : this.#absorbOnce(connection),
    );
    if (waitsForAll) await abortable(Promise.all(absorbing), signal);

    const key = new Delivery(Buffer.alloc(length));
    const systemLength = (mixSystem ?? pool.settings.mixSystem ?? true) ? SYSTEM_BYTES : 0;
    try {
      while (key.filled < length) await this.#addBlock(key, systemLength, { notBeforeMs, signal });
    } catch (error) {
      key.clear();
      throw error;
    }
    this.#hasMadeKey = true;
    return key;
  }

  /** Adds a block to the key, or empties the key if a device that gave to it has failed. */
  async #addBlock(key: Delivery, systemLength: number, options: ReadOptions): Promise<void> {
    const { pool } = this;
    const bits = Math.min(BLOCK_BITS, 8 * (key.bytes.length - key.filled));
    const count = samplesFor(lowestClaim(pool.connections));
    const samples = await pool.readers.read(count, { ...options, ...NOISE });
    const { connections } = samples;
    const ofSystem = systemBytes(systemLength);
    try {
      requireTestedNoise(connections, 'a key');
      // A device may have joined meanwhile. It may have a lower claim, and must first give a reply.
      if (count < samplesFor(lowestClaim(connections))) return;
      for (const connection of connections)
        await abortable(this.#absorbOnce(connection), options.signal);
      if (!connections.every((connection) => this.#absorbed.has(connection))) return;
      pool.stopped.throwIfAborted();
      const block = this.#chain.nextBlock(samples.bytes, ofSystem, bits);
      key.filled = moveInto(key.bytes, block, key.filled);
      for (const origin of samples.origins) key.addOrigin(origin);
      key.clearIfRevoked();
    } finally {
      wipe(samples.bytes, ofSystem);
    }
  }

  #absorbOnce(connection: Connection): Promise<void> {
    return this.#absorbed.get(connection) ?? this.#absorb(connection, 0);
  }

  /** Hashes a reply of one connection into the chain. Those bytes go to no reader. */
  #absorb(from: Connection, notBeforeMs: number): Promise<void> {
    const options = { from, notBeforeMs, ...NOISE };
    const absorbing = this.pool.readers.read(from.longestReply, options).then(
      ({ bytes }) => {
        if (!this.pool.stopped.aborted) this.#chain.absorb(bytes);
        wipe(bytes);
      },
      () => {
        this.#absorbed.delete(from);
      },
    );
    this.#absorbed.set(from, absorbing);
    return absorbing;
  }
}

function lowestClaim(connections: Connection[]): number {
  return Math.min(...connections.map(({ settings }) => settings.minEntropy));
}
