import { ReplyMemory } from '../../entropy/health/replay.js';
import { healthFailure } from '../../entropy/screen.js';
import { GetrndError } from '../../errors.js';

/** Sees the bytes that one device's own health tests cannot: its peers', and its own before a rejoin. */
export class TwinWatch {
  readonly #memory = new ReplyMemory();
  readonly #owners: { name: string }[] = [];

  /** `onTwins` is told of a fault that no member can be blamed for alone. */
  constructor(private readonly onTwins: (error: GetrndError) => void) {}

  /** For one opening of a member's device. */
  inspector(member: { name: string }, minEntropy: number): (reply: Uint8Array) => void {
    const sender = this.#owners.push(member);
    const recall = this.#memory.open(minEntropy, sender);
    return (reply) => {
      const earlier = recall(reply);
      if (earlier === undefined || earlier === sender) return;
      const owner = this.#owners[earlier - 1]!;
      if (owner === member) {
        throw healthFailure(
          `${member.name} failed the replay test: it repeats bytes from before it was lost`,
        );
      }
      const message = `${owner.name} and ${member.name} send the same bytes`;
      const error = new GetrndError('health-test', message, 'Use neither until you know why.');
      this.onTwins(error);
      throw error;
    };
  }
}
