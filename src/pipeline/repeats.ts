import { healthFailure } from '../entropy/health/gate.js';
import type { Mark } from '../entropy/health/marks.js';
import { ReplyMemory } from '../entropy/health/replay.js';
import { GetrndError } from '../support/errors.js';

/**
 * Finds the repeats that one opening's health tests cannot: of another member's bytes, and of a
 * member's own from before it was lost. What it returns makes the check for one opening.
 * `onTwins` is told of a fault that no member can be blamed for alone.
 */
export function repeatFinder(
  onTwins: (error: GetrndError) => void,
): (member: { name: string }) => (marks: Mark[]) => void {
  let memory: ReplyMemory | undefined;
  const owners: { name: string }[] = [];
  return (member) => {
    let sender: number | undefined;
    let recall: ReturnType<ReplyMemory['open']> | undefined;
    return (marks) => {
      sender ??= owners.push(member);
      recall ??= (memory ??= new ReplyMemory()).open(sender);
      const earlier = recall(marks);
      if (earlier === undefined || earlier === sender) return;
      const owner = owners[earlier - 1]!;
      if (owner === member) {
        throw healthFailure(
          `${member.name} failed the replay test: it repeats bytes from before it was lost`,
        );
      }
      const message = `${owner.name} and ${member.name} send the same bytes`;
      const error = new GetrndError('health-test', message, 'Use neither until you know why.');
      onTwins(error);
      throw error;
    };
  };
}
