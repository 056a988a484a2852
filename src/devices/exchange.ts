import { GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { joinAndWipe, wipe } from '../support/wipe.js';
import type { Transport } from '../transport/transport.js';
import type { Command } from './command.js';
import { Line, LINK_HINT } from './line.js';
import { describeReply, faultOf, payloadOf, type WireReply } from './reply.js';

/** How long a link may go without a valid reply. A dead link is then reported within 15 s. */
const PATIENCE_MS = 8000;

/** Request and reply for both families: deadlines, draining, resynchronising and retries. */
export class Exchange {
  readonly line: Line;
  #retries = 0;
  #lastProgressMs = 0;
  #lastHeard: WireReply | undefined;
  #landmark: WireReply | undefined;

  constructor(
    readonly transport: Transport,
    private readonly notify: Notify,
    /** Is told of each bad status byte. It throws once the device has failed. */
    public onBadStatus: (status: number) => void,
  ) {
    this.line = new Line(transport);
  }

  get retries(): number {
    return this.#retries;
  }

  /** Sets the landmark: a reply that never changes. Getting it again proves that the link is back in step. */
  setLandmark(reply: WireReply): void {
    this.#landmark = reply;
  }

  /** Sends a command again and again, until its reply is valid. */
  async request(command: Command): Promise<Uint8Array> {
    for (;;) {
      const reply = await this.attempt(command, { awaitsQuiet: true });
      if (reply.fault === undefined) {
        this.markProgress();
        return payloadOf(reply);
      }
      await this.recover(reply);
    }
  }

  /** Asks once. It drains the line after a spoiled reply, and with `awaitsQuiet` after any. */
  async attempt(command: Command, { awaitsQuiet = false } = {}): Promise<WireReply> {
    const start = performance.now();
    const wanted = command.lengths[0] + 1;
    let received = await this.line.collect(wanted, command.timeoutMs, command.bytes);
    const tenths = Math.round(10 * (performance.now() - start));
    const late = received.length < wanted;
    // A reply of a valid length may be the start of a longer one. Only a quiet line shows that it has ended.
    const mayGrow = received.length <= command.lengths.at(-1)!;
    let fault = faultOf(command, received, late);
    if (awaitsQuiet || mayGrow || fault !== undefined) {
      received = joinAndWipe([received, await this.line.drain()]);
      fault = faultOf(command, received, late);
    }
    const reply = { command, received, fault };
    const message = `${this.transport.name}: ${describeReply(reply)}, ${tenths / 10} ms`;
    this.notify({ kind: 'trace', message });
    return reply;
  }

  /** Restarts the time limit of `PATIENCE_MS`. Call it after each valid reply. */
  markProgress(): void {
    this.#lastProgressMs = this.line.clockMs;
    this.#lastHeard = undefined;
  }

  /** Reports a spoiled reply and brings the link back in step for another try, or gives up. */
  async recover(spoiled: WireReply, patienceMs = PATIENCE_MS): Promise<void> {
    this.report(spoiled, patienceMs);
    await this.resynchronise(patienceMs);
  }

  /** Asks for the landmark until it comes. Waiting for quiet is not enough, since a late reply may still follow. */
  async resynchronise(patienceMs = PATIENCE_MS): Promise<void> {
    while (this.#landmark !== undefined) {
      const reply = await this.attempt(this.#landmark.command);
      const same = Buffer.compare(reply.received, this.#landmark.received) === 0;
      if (same) return;
      if (reply.fault === 'status') return this.#reportStatus(reply);
      if (reply.fault === undefined) wipe(await this.line.drain());
      this.report(reply, patienceMs);
    }
  }

  /** Drops a spoiled reply and says so. It throws once the device has failed or the link is dead. */
  report(spoiled: WireReply, patienceMs = PATIENCE_MS): void {
    wipe(payloadOf(spoiled));
    if (spoiled.fault === 'status') {
      this.#reportStatus(spoiled);
    } else {
      if (spoiled.fault !== 'silent') this.#lastHeard = spoiled;
      if (this.line.clockMs - this.#lastProgressMs >= patienceMs) throw this.#linkError(spoiled);
      const message = `${this.transport.name}: ${describeReply(spoiled)}; asking again`;
      this.notify({ kind: 'retry', message });
    }
    this.#retries++;
  }

  /** Reports a bad status. The reply had the right length and quiet after it, so the link did not garble it. */
  #reportStatus({ received }: WireReply): void {
    this.markProgress();
    this.onBadStatus(received.at(-1)!);
  }

  #linkError(last: WireReply): GetrndError {
    const { name } = this.transport;
    if (last.fault !== 'silent') {
      const message = `${name}: the link is garbled: ${describeReply(last)}`;
      return new GetrndError('link-garbled', message, LINK_HINT);
    }
    const before = this.#lastHeard ? `; before that, ${describeReply(this.#lastHeard)}` : '';
    const message = `${name}: the device is silent: ${describeReply(last)}${before}`;
    const inConsole = 'A TL whose console is open answers nothing: see "interactive --attach". ';
    return new GetrndError('link-silent', message, (this.#landmark ? '' : inConsole) + LINK_HINT);
  }
}
