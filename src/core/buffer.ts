import type { ConditionerName } from '../entropy/conditioners/names.js';
import { mixSystemInto } from '../entropy/system-generator.js';
import { moveInto, sizeOf, wipe } from '../support/wipe.js';
import type { Connection } from './connection.js';
import type { Delivery } from './delivery.js';
import type { Combine } from './policy.js';
import { mayRelease, type Origin } from './release.js';
import type { Reply } from './source.js';

interface Block extends Origin {
  bytes: Uint8Array;
  /** `none` for a reply as it came. Otherwise, the conditioner whose leftover output this is. */
  conditioner: ConditionerName;
}

/** Which bytes a reader wants. By default: any device's, conditioned and mixed as its settings say. */
export interface Filter {
  conditioner?: ConditionerName;
  mixSystem?: boolean;
  /** Takes the bytes of this connection alone, even under xor. The read rejects if it ends. */
  from?: Connection;
  accepts?: (connection: Connection) => boolean;
  /** Accepts only bytes that were fetched from this time on, by `ageClockMs`. */
  notBeforeMs?: number;
}

/**
 * Holds the replies that the gates have released. Bytes are conditioned and combined on their way
 * to a reader. Each is wiped here as it leaves, so that it cannot go out twice.
 */
export class BlockBuffer {
  /** The oldest is first. */
  #blocks: Block[] = [];
  /** Memory for a conditioner to work in. It is all zeros between two calls. */
  #scratch = Buffer.alloc(0);

  constructor(
    private readonly combine: Combine,
    /** Returns the connections that may give bytes now. Under xor, that is all or none. */
    private readonly suppliers: () => Connection[],
  ) {}

  put(connection: Connection, replies: Reply[]): void {
    for (const { bytes, fetchedAtMs } of replies)
      this.#blocks.push({ bytes, fetchedAtMs, connection, conditioner: 'none' });
  }

  /** Wipes the blocks that may no longer go out. Call it before `available` and `fill`. */
  dropRevoked(): void {
    this.#drop((block) => !mayRelease(block, 'buffered'));
  }

  /** Makes room: wipes the oldest blocks that `filter` refuses, but leaves at least `keptBytes` in all. */
  dropSurplus(filter: Filter, keptBytes: number): void {
    let surplus = sizeOf(this.#blocks) - keptBytes;
    this.#drop((block) => {
      if (matches(block, filter)) return false;
      surplus -= block.bytes.length;
      return surplus >= 0;
    });
  }

  /** Returns how many bytes one connection's blocks make, after the conditioner. */
  availableFrom(connection: Connection, filter: Filter = {}): number {
    const conditioner = connection.conditioner(filter.conditioner);
    let conditioned = 0;
    let raw = 0;
    for (const block of this.#blocks) {
      if (block.connection !== connection || !matches(block, filter)) continue;
      if (block.conditioner === conditioner.name) conditioned += block.bytes.length;
      else if (block.conditioner === 'none') raw += block.bytes.length;
    }
    return conditioned + conditioner.outputFor(raw);
  }

  available(filter: Filter = {}): number {
    const counts = this.#suppliersFor(filter).map((connection) =>
      this.availableFrom(connection, filter),
    );
    if (this.combine === 'xor' && counts.length > 0) return Math.min(...counts);
    return counts.reduce((sum, count) => sum + count, 0);
  }

  /** Moves `count` bytes, which must be available, into `delivery`. If it throws, it wipes them. */
  fill(delivery: Delivery, count: number, filter: Filter = {}): void {
    try {
      this.#fillTo(delivery, delivery.filled + count, filter);
    } catch (error) {
      wipe(delivery.bytes, this.#scratch);
      throw error;
    }
  }

  #fillTo(delivery: Delivery, end: number, filter: Filter): void {
    while (delivery.filled < end) {
      const ready = this.#suppliersFor(filter).filter((one) => this.availableFrom(one, filter) > 0);
      const oldest = this.#blocks.find(({ connection }) => ready.includes(connection))!;
      const chosen = this.combine === 'xor' ? ready : [oldest.connection];
      const limits = chosen.map((connection) => this.availableFrom(connection, filter));
      // Devices take turns a reply at a time.
      if (chosen.length < ready.length) limits.push(oldest.bytes.length);
      const target = delivery.bytes.subarray(delivery.filled, end).subarray(0, Math.min(...limits));

      delivery.addOrigin(this.#condition(chosen[0]!, filter, target));
      for (const connection of chosen.slice(1)) {
        const term = Buffer.alloc(target.length);
        delivery.addOrigin(this.#condition(connection, filter, term));
        for (let at = 0; at < term.length; at++) target[at]! ^= term[at]!;
        wipe(term);
      }
      const isMixed = filter.mixSystem ?? chosen.some(({ settings }) => settings.mixSystem);
      if (isMixed) mixSystemInto(target);
      delivery.filled += target.length;
    }
  }

  #suppliersFor({ from }: Filter): Connection[] {
    return from ? this.suppliers().filter((one) => one === from) : this.suppliers();
  }

  /** Fills `target` from one connection: with leftover output first, then by conditioning replies. */
  #condition(connection: Connection, filter: Filter, target: Uint8Array): Origin {
    const conditioner = connection.conditioner(filter.conditioner);
    const ready = this.#move(connection, conditioner.name, filter, target);
    const missing = target.length - ready.length;
    if (missing === 0) return ready;

    const inputLength = conditioner.inputFor(missing);
    if (this.#scratch.length < inputLength) this.#scratch = Buffer.alloc(inputLength);
    const input = this.#scratch.subarray(0, inputLength);
    const { fetchedAtMs } = this.#move(connection, 'none', filter, input);
    const output = conditioner.push(input); // It works in place.
    target.set(output.subarray(0, missing), ready.length);
    if (output.length > missing) {
      const bytes = new Uint8Array(output.subarray(missing));
      this.#blocks.unshift({ bytes, fetchedAtMs, connection, conditioner: conditioner.name });
    }
    wipe(input);
    return { connection, fetchedAtMs: Math.min(ready.fetchedAtMs, fetchedAtMs) };
  }

  /** Moves as many bytes of one kind of block as `target` takes, and wipes them in their blocks. */
  #move(
    connection: Connection,
    kind: Block['conditioner'],
    filter: Filter,
    target: Uint8Array,
  ): Origin & { length: number } {
    const moved = { connection, fetchedAtMs: Infinity, length: 0 };
    for (const block of this.#blocks) {
      if (moved.length === target.length) break;
      const isWanted = block.connection === connection && block.conditioner === kind;
      if (!isWanted || !matches(block, filter)) continue;
      const part = block.bytes.subarray(0, target.length - moved.length);
      block.bytes = block.bytes.subarray(part.length);
      moved.length = moveInto(target, part, moved.length);
      moved.fetchedAtMs = Math.min(moved.fetchedAtMs, block.fetchedAtMs);
    }
    this.#drop(({ bytes }) => bytes.length === 0);
    return moved;
  }

  #drop(shouldDrop: (block: Block) => boolean): void {
    const kept = [];
    for (const block of this.#blocks) {
      if (shouldDrop(block)) wipe(block.bytes);
      else kept.push(block);
    }
    this.#blocks = kept;
  }
}

function matches(block: Block, { accepts, notBeforeMs = 0 }: Filter): boolean {
  return block.fetchedAtMs >= notBeforeMs && (accepts?.(block.connection) ?? true);
}
