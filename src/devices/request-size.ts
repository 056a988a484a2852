import type { Command } from './command.js';
import type { WireReply } from './reply.js';

/** How many valid replies come before a larger request is tried. Each failed try lengthens the wait. */
const PATIENCE = { first: 16, factor: 4, most: 16_384 };
/** A reply that lacks so many bytes has overrun the host's buffer. Fewer suggest a bad cable. */
const OVERRUN_BYTES = 16;

/**
 * With no flow control, a host that pauses loses bytes of any reply that outgrows its buffer. So
 * after such a loss this asks for the smallest size, and grows again while all goes well.
 */
export class RequestSize {
  #step = 0;
  #validReplies = 0;
  #patience = PATIENCE.first;
  #wasShort = false;

  /** `commands` ask for the same source, the largest first. */
  constructor(private readonly commands: Command[]) {}

  get command(): Command {
    return this.commands[this.#step]!;
  }

  note({ command, received, fault }: WireReply): void {
    const isShort = fault === 'short';
    const smallest = this.commands.length - 1;
    if (isShort && (this.#wasShort || command.lengths[0] - received.length >= OVERRUN_BYTES)) {
      if (this.#step < smallest && this.#validReplies < this.#patience)
        this.#patience = Math.min(PATIENCE.most, PATIENCE.factor * this.#patience);
      this.#changeTo(smallest);
    }
    this.#wasShort = isShort;
    if (fault !== undefined) return;
    this.#validReplies++;
    if (this.#validReplies < this.#patience) return;
    if (this.#step === 0) this.#patience = PATIENCE.first;
    else this.#changeTo(this.#step - 1);
  }

  #changeTo(step: number): void {
    this.#step = step;
    this.#validReplies = 0;
  }
}
