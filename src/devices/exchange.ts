import { AlarmLog, ONE_TOO_MANY } from '../entropy/health/alarms.js';
import { GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { joinAndWipe, wipe } from '../support/wipe.js';
import type { Transport } from '../transport/transport.js';
import type { Command } from './command.js';
import { Line, LINK_HINT } from './line.js';
import { describeReply, faultOf, payloadOf, type Reply } from './reply.js';

/** With one more deadline and drain, a dead link is reported within 15 s. */
const PATIENCE_MS = 8000;

export function statusFailure(report: string): GetrndError {
  const hint = 'Unplug it and plug it in again. If the status returns, do not use the device.';
  return new GetrndError('device-status', `${report}, ${ONE_TOO_MANY}`, hint);
}

/** Request and reply for both families: deadlines, draining, resynchronising and retries. */
export class Exchange {
  readonly line: Line;
  readonly alarms = new AlarmLog();
  #retries = 0;
  #lastProgressMs = 0;
  #lastHeard: Reply | undefined;
  #landmark: Reply | undefined;

  constructor(
    readonly transport: Transport,
    private readonly notify: Notify,
  ) {
    this.line = new Line(transport);
  }

  get retries(): number {
    return this.#retries;
  }

  /** A reply that never changes. Asking for it again proves that the link is back in step. */
  setLandmark(reply: Reply): void {
    this.#landmark = reply;
  }

  /** One command, asked until its reply is sound. */
  async request(command: Command): Promise<Uint8Array> {
    for (;;) {
      const reply = await this.attempt(command, { awaitQuiet: true });
      if (reply.fault === undefined) {
        this.markProgress();
        return payloadOf(reply);
      }
      await this.recover(reply);
    }
  }

  /** Asks once. It drains the line after a spoiled reply, and with `awaitQuiet` after any. */
  async attempt(command: Command, { awaitQuiet = false } = {}): Promise<Reply> {
    const start = performance.now();
    const wanted = command.lengths[0] + 1;
    let received = await this.line.collect(wanted, command.timeoutMs, command.bytes);
    const tenths = Math.round(10 * (performance.now() - start));
    const late = received.length < wanted;
    // Only quiet shows that a reply is not the start of a longer one.
    const mayGrow = received.length <= command.lengths.at(-1)!;
    let fault = faultOf(command, received, late);
    if (awaitQuiet || mayGrow || fault !== undefined) {
      received = joinAndWipe([received, await this.line.drain()]);
      fault = faultOf(command, received, late);
    }
    const reply = { command, received, fault };
    const message = `${this.transport.name}: ${describeReply(reply)}, ${tenths / 10} ms`;
    this.notify({ kind: 'trace', message });
    return reply;
  }

  /** Call when a reply has been accepted: the link's troubles so far are forgiven. */
  markProgress(): void {
    this.#lastProgressMs = this.line.clockMs;
    this.alarms.countReply();
    this.#lastHeard = undefined;
  }

  /** After a spoiled reply: brings the link back in step for another try, or gives up. */
  async recover(spoiled: Reply, patienceMs = PATIENCE_MS): Promise<void> {
    this.report(spoiled, patienceMs);
    await this.resynchronise(patienceMs);
  }

  /** A quiet line is not enough: a very late reply would pass for the answer to the next command. */
  async resynchronise(patienceMs = PATIENCE_MS): Promise<void> {
    while (this.#landmark !== undefined) {
      const reply = await this.attempt(this.#landmark.command);
      const same = Buffer.compare(reply.received, this.#landmark.received) === 0;
      if (same) return;
      if (reply.fault === 'status') return this.#believeStatus(reply);
      if (reply.fault === undefined) wipe(await this.line.drain());
      this.report(reply, patienceMs);
    }
  }

  /** Drops a spoiled reply and says so. It throws once the device has failed or the link is dead. */
  report(spoiled: Reply, patienceMs = PATIENCE_MS): void {
    wipe(payloadOf(spoiled));
    if (spoiled.fault === 'status') {
      this.#believeStatus(spoiled);
    } else {
      if (spoiled.fault !== 'silent') this.#lastHeard = spoiled;
      if (this.line.clockMs - this.#lastProgressMs >= patienceMs) throw this.#linkError(spoiled);
      const message = `${this.transport.name}: ${describeReply(spoiled)}; asking again`;
      this.notify({ kind: 'retry', message });
    }
    this.#retries++;
  }

  /** The reply had its length and was followed by quiet, so the link is fine and the device speaks. */
  #believeStatus({ received }: Reply): void {
    this.markProgress();
    const { name } = this.transport;
    const report = `the device reports a fault: status ${received.at(-1)}`;
    if (this.alarms.raise()) throw statusFailure(`${name}: ${report}`);
    this.notify({ kind: 'alarm', message: `${name}: alarm: ${report}. That reply was dropped.` });
  }

  #linkError(last: Reply): GetrndError {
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
