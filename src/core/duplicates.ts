import { healthFailure } from '../entropy/health/failures.js';
import type { Mark } from '../entropy/health/marks.js';
import { ReplyMemory } from '../entropy/health/replay.js';
import { GetrndError } from '../support/errors.js';
import type { Connection } from './connection.js';
import type { Slot } from './slot.js';

/** Finds bytes that two connections have both sent. The health tests see only one device, and miss that. */
export class DuplicateFinder {
  readonly #memory = new ReplyMemory();
  /** The memory knows a connection by a number, which is its index here plus 1. */
  readonly #senders: { slot: Slot; record: Connection['record'] }[] = [];

  /** `onTwins` is called when two different devices have sent the same bytes. */
  constructor(private readonly onTwins: (error: GetrndError) => void) {}

  /** Returns the connection's `checkUnique`. */
  checkFor(slot: Slot, { record }: Connection): (marks: Mark[]) => void {
    const sender = this.#senders.push({ slot, record });
    const recall = this.#memory.open(sender);
    return (marks) => {
      const earlierSender = recall(marks);
      if (earlierSender === undefined || earlierSender === sender) return;
      const earlier = this.#senders[earlierSender - 1]!;
      if (earlier.slot === slot) {
        const detail = 'it repeats bytes from before it was lost';
        throw healthFailure(`${slot.name} failed the replay test: ${detail}`);
      }
      // There is no telling which of the two is the copy, so both have failed.
      const message = `${earlier.slot.name} and ${slot.name} send the same bytes`;
      const error = new GetrndError('health-test', message, 'Use neither until you know why.');
      earlier.record.fail(error);
      record.fail(error);
      this.onTwins(error);
      throw error;
    };
  }
}
