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
/** Keys read the bytes unconditioned and unmixed, because `KeyChain` does its own hashing and mixing. */
const NOISE = { conditioner: 'none', mixSystem: false } as const;

export interface KeyOptions {
  /** Overrides the pool's setting. */
  mixSystem?: boolean | undefined;
  /** If true, uses no buffered noise, and first hashes in a new reply from each device. */
  isFresh?: boolean;
  signal?: AbortSignal | undefined;
}

/** Makes all keys. Each is hashed from one whole reply of each device, new noise and the system's generator. */
export class Keys {
  readonly #chain = new KeyChain();
  /** Resolves when a connection's reply has been hashed into the chain. Removed if the read fails. */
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

  /** Adds a block to the key, or empties the key if a device that supplied part of it has failed. */
  async #addBlock(key: Delivery, systemLength: number, options: ReadOptions): Promise<void> {
    const { pool } = this;
    const bits = Math.min(BLOCK_BITS, 8 * (key.bytes.length - key.filled));
    const count = samplesFor(lowestClaim(pool.connections));
    const samples = await pool.readers.read(count, { ...options, ...NOISE });
    const { connections } = samples;
    const ofSystem = systemBytes(systemLength);
    try {
      requireTestedNoise(connections, 'a key');
      // A device may have joined during the read. Try again if its lower claim needs more samples, or
      // if no reply of its own could be hashed into the chain.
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
