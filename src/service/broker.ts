import type { Group } from '../library/group/group.js';

/** The most that is kept ready. */
const BUFFER_BYTES = 256 * 1024;
/** The most that one client gets before the next has its turn. */
export const QUANTUM = 16_384;
/** Requests up to this size go first, and may use a reserve that larger ones leave. */
const SMALL = 1024;
const RESERVE = 4096;

export type Outlet = 'http' | 'egd' | 'fifo' | 'kernel';

interface Waiter {
  outlet: Outlet;
  most: number;
  deliver: (bytes: Uint8Array) => void;
}

/** Shares a group's bytes among clients: each byte to one of them, and everyone in turn. */
export class Broker {
  readonly served: Record<Outlet, number> = { http: 0, egd: 0, fifo: 0, kernel: 0 };
  /** Called when bytes that have been handed on but not yet delivered should be thrown away. */
  readonly onDiscard = new Set<() => void>();
  readonly #queues = { small: new Set<Waiter>(), large: new Set<Waiter>() };
  #group: Group | undefined;
  #stock: Uint8Array[] = [];
  #stockBytes = 0;
  #smallBytesInARow = 0;
  #resumeFilling: (() => void) | undefined;

  get group(): Group | undefined {
    return this.#group;
  }

  get isSound(): boolean {
    return this.#group?.isSound ?? false;
  }

  get bufferedBytes(): number {
    return this.#stockBytes;
  }

  /** The lowest claim among the devices, in bits a byte. */
  get minEntropy(): number {
    const settings = this.#group?.statuses.flatMap((member) => member.settings ?? []) ?? [];
    return Math.min(
      8,
      ...settings.map(({ conditioner, minEntropy }) =>
        conditioner === 'full-entropy' ? 8 : minEntropy,
      ),
    );
  }

  /** Resolves once the devices have given their first bytes or failed to. */
  attach(group: Group): Promise<void> {
    this.#group = group;
    return new Promise((settled) => {
      const review = (hasFailed: boolean): void => {
        if (hasFailed || !this.isSound) this.#discard();
        if (
          group.failure ||
          group.members.every(({ state }) => state === 'absent' || state === 'failed')
        )
          settled();
      };
      group.onChange = ({ state }) => review(state === 'failed');
      void group.ended.then(() => review(true));
      // It ends only with the group, whose `ended` says why.
      this.#fill(group, settled).catch(() => undefined);
    });
  }

  /** One to `most` bytes. It waits while there is no sound device. A client asks once at a time. */
  take(outlet: Outlet, most: number, signal: AbortSignal): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const queue = this.#queues[most <= SMALL ? 'small' : 'large'];
      const abort = (): void => {
        queue.delete(waiter);
        reject(signal.reason as Error);
      };
      const deliver = (bytes: Uint8Array): void => {
        signal.removeEventListener('abort', abort);
        resolve(bytes);
      };
      const waiter = { outlet, most, deliver };
      signal.addEventListener('abort', abort);
      queue.add(waiter);
      this.#dispatch();
    });
  }

  async read(outlet: Outlet, count: number, signal: AbortSignal): Promise<Buffer> {
    const bytes = Buffer.alloc(count);
    for (let filled = 0; filled < count;) {
      const part = await this.take(outlet, count - filled, signal);
      bytes.set(part, filled);
      filled += part.length;
    }
    return bytes;
  }

  async #fill(group: Group, onBytes: () => void): Promise<void> {
    for (;;) {
      while (this.#stockBytes >= BUFFER_BYTES)
        await new Promise<void>((resume) => (this.#resumeFilling = resume));
      const bytes = await group.dispenser.take(Infinity);
      this.#stock.push(bytes);
      this.#stockBytes += bytes.length;
      this.#dispatch();
      onBytes();
    }
  }

  #dispatch(): void {
    const { small, large } = this.#queues;
    while (small.size + large.size > 0) {
      const isLargeTurn = large.size > 0 && (small.size === 0 || this.#smallBytesInARow >= QUANTUM);
      if (this.#stockBytes <= (isLargeTurn ? RESERVE : 0)) break;
      const queue = isLargeTurn ? large : small;
      const waiter = queue.values().next().value!;
      queue.delete(waiter);
      const bytes = this.#cut(
        Math.min(waiter.most, QUANTUM, this.#stockBytes - (isLargeTurn ? RESERVE : 0)),
      );
      this.#smallBytesInARow =
        isLargeTurn || large.size === 0 ? 0 : this.#smallBytesInARow + bytes.length;
      this.served[waiter.outlet] += bytes.length;
      waiter.deliver(bytes);
    }
    this.#resumeFilling?.();
  }

  #cut(count: number): Uint8Array {
    const parts: Uint8Array[] = [];
    for (let left = count; left > 0; left -= parts.at(-1)!.length) {
      const first = this.#stock[0]!;
      parts.push(first.subarray(0, left));
      if (left < first.length) this.#stock[0] = first.subarray(left);
      else this.#stock.shift();
    }
    this.#stockBytes -= count;
    return parts.length === 1 ? parts[0]! : Buffer.concat(parts);
  }

  #discard(): void {
    this.#stock = [];
    this.#stockBytes = 0;
    this.#resumeFilling?.();
    for (const listener of this.onDiscard) listener();
  }
}
