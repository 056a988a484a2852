import type { AlarmPolicy } from '../entropy/health/alarm-policy.js';
import { bytesToHoldBack } from '../entropy/health/hold-back.js';
import { GetrndError } from '../support/errors.js';
import { sizeOf, wipe } from '../support/wipe.js';
import type { Reply, Report } from './source.js';

/** A link is given up after this many faults with no reply released, since it may never deliver. */
const MOST_LINK_FAULTS = 10;

/**
 * Tests one source's replies, and holds each back until later bytes have passed too. It comes
 * before any conditioner, because a hash hides a dead source. A method throws to stop the source.
 */
export class Gate {
  /** The replies that wait for later bytes, oldest first. Between two calls, all have passed. */
  #held: Reply[] = [];
  #linkFaults = 0;

  constructor(
    readonly policy: AlarmPolicy,
    /** Throws if another connection has sent these bytes. */
    private readonly checkUnique?: (reply: Uint8Array) => void,
  ) {}

  /** Takes ownership of the report's bytes. Returns the replies that may now go to the buffer. */
  receive(report: Report): Reply[] {
    switch (report.kind) {
      case 'reply':
        return this.#receiveReply(report);
      case 'garbled':
        this.#dropUnconfirmed();
        this.#countLinkFault();
        return [];
      case 'gap':
        this.dropHeld();
        if (report.isLinkFault) this.#countLinkFault();
        return [];
      case 'clean-end':
        return this.#held.splice(0);
    }
  }

  receiveBadStatus(status: number): void {
    this.dropHeld();
    this.policy.countBadStatus(status);
  }

  dropHeld(): void {
    for (const { bytes } of this.#held.splice(0)) wipe(bytes);
  }

  #receiveReply(reply: Reply): Reply[] {
    const { policy } = this;
    this.#held.push(reply); // Held at once, so that it is wiped with the others if it fails.
    const hasPassed = policy.test(reply.bytes);
    this.checkUnique?.(reply.bytes);
    if (!hasPassed) this.dropHeld();

    // If the noise dies near the end of a reply, that reply can still pass. Only later bytes show the fault.
    const holdBack = policy.dropsOnAlarm ? bytesToHoldBack(policy.setup.monitor!.minEntropy) : 0;
    const laterBytesNeeded = Math.max(holdBack, reply.unconfirmedBytes);
    const released: Reply[] = [];
    while (this.#held.length > 0 && sizeOf(this.#held.slice(1)) >= laterBytesNeeded) {
      released.push(this.#held.shift()!);
      this.#linkFaults = 0;
    }
    return released;
  }

  #dropUnconfirmed(): void {
    let doubtfulBytes = this.#held.at(-1)?.unconfirmedBytes ?? 0;
    while (doubtfulBytes > 0 && this.#held.length > 0) {
      const { bytes } = this.#held.pop()!;
      doubtfulBytes -= bytes.length;
      wipe(bytes);
    }
  }

  #countLinkFault(): void {
    this.#linkFaults++;
    if (this.#linkFaults < MOST_LINK_FAULTS) return;
    const message = `${this.policy.setup.name}: the link is garbled: ${MOST_LINK_FAULTS} replies were spoiled, and no byte got through between them`;
    throw new GetrndError('link-garbled', message, 'Check the cable, and plug it in again.');
  }
}
