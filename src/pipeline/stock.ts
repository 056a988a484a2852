import type { Fetched } from '../devices/reply-stream.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import { ageClockMs } from '../support/age-clock.js';
import { moveInto, sizeOf, wipe } from '../support/wipe.js';
import type { Opening } from './opening.js';
import type { Combine } from './options.js';

/** A server's device may fail without our knowing, so its bytes keep no longer than this. */
const REMOTE_SHELF_LIFE_MS = 10_000;

/** Bytes that have passed their tests. The opening gives their device and claim. */
interface Block extends Fetched {
  opening: Opening;
  /** A reply is `none`. Others are the few bytes that a conditioner made beyond a reader's count. */
  conditioner: ConditionerName;
}

/** Which bytes a reader wants. By default it takes any, through each device's own conditioner. */
export interface Order {
  conditioner?: ConditionerName;
  admits?: (opening: Opening) => boolean;
  /** Only bytes that were fetched from this time on, by `ageClockMs`. */
  notBeforeMs?: number;
}

/** One reader's bytes, and where they came from. */
export class Portion {
  openings: Opening[] = [];
  filled = 0;
  staleAtMs = Infinity;

  constructor(readonly bytes: Buffer) {}

  get isRevoked(): boolean {
    return this.openings.some(({ isRevoked }) => isRevoked);
  }

  empty(): void {
    wipe(this.bytes.subarray(0, this.filled));
    this.openings = [];
    this.filled = 0;
  }
}

/**
 * The one place where checked bytes wait. They are conditioned and combined only on their way to a
 * reader, and each is wiped as it leaves, whether it is handed out or dropped.
 */
export class Stock {
  /** Oldest first. */
  #blocks: Block[] = [];
  /** Where a conditioner works. It is all zeros between two calls. */
  #scratch = Buffer.alloc(0);

  constructor(
    private readonly combine: Combine,
    /** The openings that may give bytes now. For xor that is all the members', or none. */
    private readonly suppliers: () => Opening[],
  ) {}

  put(opening: Opening, replies: Fetched[]): void {
    for (const { bytes, fetchedAtMs } of replies)
      this.#blocks.push({ bytes, fetchedAtMs, opening, conditioner: 'none' });
  }

  /** Drops what may no longer go out, from the stock and from a read in progress. */
  revoke(portion?: Portion): void {
    const nowMs = ageClockMs();
    this.#drop((block) => {
      const { endedBy, isRevoked } = block.opening;
      return endedBy !== undefined || isRevoked || staleAtMs(block) < nowMs;
    });
    if (portion?.isRevoked) portion.empty();
  }

  /** Drops the oldest blocks that `order` passes over, while the stock has `keptBytes` without them. */
  dropSurplus(order: Order, keptBytes: number): void {
    let surplus = sizeOf(this.#blocks) - keptBytes;
    this.#drop((block) => !suits(block, order) && (surplus -= block.bytes.length) >= 0);
  }

  /** How many bytes one opening's blocks make. */
  heldBy(opening: Opening, order: Order = {}): number {
    const conditioner = opening.conditioner(order.conditioner);
    let [made, unmade] = [0, 0];
    for (const block of this.#blocks) {
      if (block.opening !== opening || !suits(block, order)) continue;
      if (block.conditioner === conditioner.name) made += block.bytes.length;
      else if (block.conditioner === 'none') unmade += block.bytes.length;
    }
    return made + conditioner.outputFor(unmade);
  }

  available(order: Order = {}): number {
    const counts = this.suppliers().map((opening) => this.heldBy(opening, order));
    if (this.combine === 'xor' && counts.length > 0) return Math.min(...counts);
    return counts.reduce((sum, count) => sum + count, 0);
  }

  /** Moves `count` bytes, which must be available, into `portion`. */
  fill(portion: Portion, count: number, order: Order = {}): void {
    for (const end = portion.filled + count; portion.filled < end;) {
      const ready = this.suppliers().filter((opening) => this.heldBy(opening, order) > 0);
      const oldest = this.#blocks.find(({ opening }) => ready.includes(opening))!;
      const givers = this.combine === 'xor' ? ready : [oldest.opening];
      const held = givers.map((opening) => this.heldBy(opening, order));
      // Another device's reply may be next, and replies are interleaved whole.
      if (givers.length < ready.length) held.push(oldest.bytes.length);
      const target = portion.bytes.subarray(portion.filled, end).subarray(0, Math.min(...held));
      for (const opening of givers) {
        const first = this.#blocks.find((block) => block.opening === opening)!;
        portion.staleAtMs = Math.min(portion.staleAtMs, staleAtMs(first));
        if (!portion.openings.includes(opening)) portion.openings.push(opening);
      }
      this.#condition(givers[0]!, order, target);
      for (const opening of givers.slice(1)) {
        const term = new Uint8Array(target.length);
        this.#condition(opening, order, term);
        for (let at = 0; at < term.length; at++) target[at]! ^= term[at]!;
        wipe(term);
      }
      portion.filled += target.length;
    }
  }

  /** Fills `target` from one opening, through the conditioner that was ordered. */
  #condition(opening: Opening, order: Order, target: Uint8Array): void {
    const conditioner = opening.conditioner(order.conditioner);
    const made = this.#move(opening, conditioner.name, order, target).length;
    if (made === target.length) return;
    const length = conditioner.inputFor(target.length - made);
    if (this.#scratch.length < length) this.#scratch = Buffer.alloc(length);
    const input = this.#scratch.subarray(0, length);
    const { fetchedAtMs } = this.#move(opening, 'none', order, input);
    const output = conditioner.push(input);
    target.set(output.subarray(0, target.length - made), made);
    const bytes = new Uint8Array(output.subarray(target.length - made));
    wipe(input);
    if (bytes.length > 0)
      this.#blocks.unshift({ bytes, fetchedAtMs, opening, conditioner: conditioner.name });
  }

  /** Moves as many such bytes as `target` takes. Gives their count, and the time of the oldest. */
  #move(
    opening: Opening,
    conditioner: ConditionerName,
    order: Order,
    target: Uint8Array,
  ): { length: number; fetchedAtMs: number } {
    const moved = { length: 0, fetchedAtMs: Infinity };
    for (const block of this.#blocks) {
      const isWanted = block.opening === opening && block.conditioner === conditioner;
      if (!isWanted || !suits(block, order) || moved.length === target.length) continue;
      const part = block.bytes.subarray(0, target.length - moved.length);
      block.bytes = block.bytes.subarray(part.length);
      moved.length = moveInto(target, part, moved.length);
      moved.fetchedAtMs = Math.min(moved.fetchedAtMs, block.fetchedAtMs);
    }
    this.#drop(({ bytes }) => bytes.length === 0);
    return moved;
  }

  #drop(isDropped: (block: Block) => boolean): void {
    const kept = [];
    for (const block of this.#blocks) {
      if (isDropped(block)) wipe(block.bytes);
      else kept.push(block);
    }
    this.#blocks = kept;
  }
}

function staleAtMs({ opening, fetchedAtMs }: Block): number {
  return opening.source.isRemote ? fetchedAtMs + REMOTE_SHELF_LIFE_MS : Infinity;
}

function suits({ opening, fetchedAtMs }: Block, { admits, notBeforeMs = 0 }: Order): boolean {
  return fetchedAtMs >= notBeforeMs && (admits?.(opening) ?? true);
}
