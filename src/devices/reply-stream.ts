import { ageClockMs } from '../support/age-clock.js';
import { joinAndWipe, sizeOf, wipe } from '../support/wipe.js';
import type { Exchange } from './exchange.js';
import { payloadOf, type Reply } from './reply.js';
import { transition, type StreamState } from './reply-states.js';
import type { RequestSize } from './request-size.js';

/** What the health tests need. A shorter reply is joined to its neighbour. */
export const SHORTEST_REPLY = 4096;

/** A whole but untested reply. */
export interface Fetched {
  bytes: Uint8Array;
  /** By `ageClockMs`. */
  fetchedAtMs: number;
}

export interface Demand {
  leastBytes?: number;
  /** Is asked when a reply ends. If true, the device starts on the next, and the caller reads again. */
  wantsMore?: () => boolean;
}

/** Asks for one source's replies again and again. It has the exchange to itself until `rest`. */
export class ReplyStream {
  #state: StreamState = 'streaming';
  readonly #held: Fetched[] = [];
  #asked: { reply: Promise<Reply>; atMs: number } | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly size: RequestSize,
  ) {}

  /** The next sound replies. Any fault that it has read is reported before it resolves. */
  async read({ leastBytes = SHORTEST_REPLY, wantsMore = () => true }: Demand): Promise<Fetched[]> {
    const released: Fetched[] = [];
    try {
      while (sizeOf(released) < leastBytes) {
        if (this.#state === 'resynchronising') {
          await this.exchange.resynchronise();
          this.#state = 'confirming';
        }
        const { reply, atMs } = this.#asked ?? this.#ask();
        if (this.#accept(await reply, atMs, released) && wantsMore()) this.#ask();
      }
      return joinShortOnes(released);
    } catch (error) {
      this.drop(released);
      throw error;
    }
  }

  /** Leaves the line quiet for another command, and reports a fault in the reply that was under way. */
  async rest(): Promise<void> {
    this.drop();
    const reply = await this.#asked?.reply;
    if (reply?.fault !== undefined) return this.exchange.recover(reply);
    if (reply !== undefined) wipe(reply.received);
    if (this.#state === 'resynchronising') await this.exchange.resynchronise();
    wipe(await this.exchange.line.drain());
  }

  /** Drops what it holds, and `more`. */
  drop(more: Fetched[] = []): void {
    for (const { bytes } of [...this.#held.splice(0), ...more.splice(0)]) wipe(bytes);
  }

  /** Moves what `reply` clears into `released`. Gives whether it is sound. */
  #accept(reply: Reply, fetchedAtMs: number, released: Fetched[]): boolean {
    const { held, next } = transition(this.#state, this.#held.length, reply);
    const wasConfirmed = this.#state === 'confirming';
    [this.#state, this.#asked] = [next, undefined];
    if (held === 'drop') this.drop(released);
    if (held === 'release') released.push(...this.#held.splice(0));
    if (reply.fault === undefined) {
      const fetched = { bytes: payloadOf(reply), fetchedAtMs };
      (wasConfirmed ? released : this.#held).push(fetched);
      this.exchange.markProgress();
    } else this.exchange.report(reply);
    this.size.note(reply);
    return reply.fault === undefined;
  }

  #ask(): { reply: Promise<Reply>; atMs: number } {
    const awaitQuiet = this.#state === 'confirming';
    const reply = this.exchange.attempt(this.size.command, { awaitQuiet });
    reply.catch(() => undefined); // Thrown where it is awaited, however late that is.
    return (this.#asked = { reply, atMs: ageClockMs() });
  }
}

function joinShortOnes(replies: Fetched[]): Fetched[] {
  const joined: Fetched[] = [];
  for (const reply of replies) {
    const last = joined.at(-1);
    if (last && Math.min(last.bytes.length, reply.bytes.length) < SHORTEST_REPLY)
      last.bytes = joinAndWipe([last.bytes, reply.bytes]);
    else joined.push(reply);
  }
  return joined;
}
