import type { Reply, Report } from '../core/index.js';
import { SHORTEST_REPLY } from '../entropy/health/check.js';
import { ageClockMs } from '../support/age-clock.js';
import { joinAndWipe, sizeOf, wipe } from '../support/wipe.js';
import type { Exchange } from './exchange.js';
import { payloadOf, type WireReply } from './reply.js';
import type { RequestSize } from './request-size.js';

/** After so many replies in a row that begin with zero, the next must be followed by a quiet line. */
const MOST_UNCONFIRMED = 3;

interface Request {
  reply: Promise<WireReply>;
  atMs: number;
  awaitsQuiet: boolean;
}

/**
 * Asks for one source's replies again and again. It has the exchange to itself until `rest`.
 *
 * One time in 256, a stray byte pushes a random zero into the status position, so that a reply looks
 * sound while its real status byte is still on the way. That leftover zero would begin the next reply.
 * So a reply is confirmed only by a later one that does not begin with zero, or by a quiet line.
 */
export class ReplyStream {
  #request: Request | undefined;
  #isInStep = true;
  /** Whether to wait for quiet after the next reply. On a bad link, a later reply may never come to confirm it. */
  #mustConfirm = false;
  #unconfirmedLengths: number[] = [];

  constructor(
    private readonly exchange: Exchange,
    private readonly size: RequestSize,
  ) {}

  /** Returns replies of at least `leastBytes` in all, or fewer and then what spoiled the next. */
  async read(wantsMore: () => boolean, leastBytes: number): Promise<Report[]> {
    const replies: Reply[] = [];
    const endsShort = (): boolean => (replies.at(-1)?.bytes.length ?? 0) < SHORTEST_REPLY;
    try {
      if (!this.#isInStep) await this.exchange.resynchronise();
      this.#isInStep = true;
      while (endsShort() || sizeOf(replies) < leastBytes) {
        const short = endsShort() ? replies.at(-1) : undefined;
        const reply = await this.#next(wantsMore, short?.bytes.length ?? 0);
        // Leave out the earlier replies. A gap drops them, and the gate may already have acted on a bad status.
        if (reply.kind === 'gap') return [reply];
        if (reply.kind !== 'reply') return short ? [reply] : [...replies.splice(0), reply];
        if (short) {
          replies.pop();
          reply.bytes = joinAndWipe([short.bytes, reply.bytes]);
          reply.fetchedAtMs = short.fetchedAtMs;
        }
        replies.push(reply);
      }
      return replies.splice(0);
    } finally {
      for (const { bytes } of replies) wipe(bytes);
    }
  }

  /** Leaves the line quiet for another command, and reports a fault in the reply that was under way. */
  async rest(): Promise<void> {
    const reply = await this.#request?.reply;
    if (reply?.fault !== undefined) return this.exchange.recover(reply);
    if (reply !== undefined) wipe(reply.received);
    if (!this.#isInStep) await this.exchange.resynchronise();
    wipe(await this.exchange.line.drain());
  }

  /** Reads one reply from the wire. `joinedTo` is the length of a short one that it will be added to. */
  async #next(wantsMore: () => boolean, joinedTo: number): Promise<Report> {
    const request = this.#request ?? this.#ask();
    const reply = await request.reply;
    this.#request = undefined;
    this.size.note(reply);
    if (reply.fault !== undefined) {
      this.#isInStep = false;
      this.#mustConfirm = true;
      this.exchange.report(reply);
      const isGarbled = reply.fault === 'short' || reply.fault === 'long';
      return isGarbled ? { kind: 'garbled' } : { kind: 'gap', isLinkFault: true };
    }
    this.exchange.markProgress();
    const bytes = payloadOf(reply);
    if (request.awaitsQuiet || bytes[0] !== 0) this.#unconfirmedLengths = [];
    if (!request.awaitsQuiet) this.#unconfirmedLengths.push(bytes.length);
    const isHalfConfirmed = request.awaitsQuiet && joinedTo + bytes.length < SHORTEST_REPLY;
    this.#mustConfirm = isHalfConfirmed || this.#unconfirmedLengths.length >= MOST_UNCONFIRMED;
    if (wantsMore()) this.#request = this.#ask();
    const unconfirmedBytes = this.#unconfirmedLengths.reduce((sum, length) => sum + length, 0);
    return { kind: 'reply', bytes, fetchedAtMs: request.atMs, unconfirmedBytes };
  }

  #ask(): Request {
    const awaitsQuiet = this.#mustConfirm;
    const reply = this.exchange.attempt(this.size.command, { awaitsQuiet });
    reply.catch(() => undefined); // Not an unhandled rejection: it is awaited later.
    return { reply, atMs: ageClockMs(), awaitsQuiet };
  }
}
