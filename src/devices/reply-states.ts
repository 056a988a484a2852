import type { Reply } from './reply.js';

// One time in 256, a stray byte pushes a random zero into the status position, and a reply looks sound
// while its last byte is still on the way. So a reply is held until the line has gone quiet, or a later
// reply shows that nothing was left over.

/**
 * - `streaming`: one request follows another, and each sound reply is held.
 * - `confirming`: the reply must be followed by quiet, and so needs no holding.
 * - `resynchronising`: after a spoiled reply, the link must prove that it is in step.
 */
export type StreamState = 'streaming' | 'confirming' | 'resynchronising';

/** A source that is stuck at zero clears no reply, and must still reach the health tests. */
const MOST_HELD = 3;

/** What becomes of the replies that are held when `reply` arrives, and the state after it. */
export function transition(
  state: StreamState,
  heldCount: number,
  { fault, received }: Pick<Reply, 'fault' | 'received'>,
): { held: 'keep' | 'release' | 'drop'; next: StreamState } {
  // Leftovers make the next reply too long. A single one is a status byte, and so a leading zero.
  const showsNoLeftover = fault !== 'long' && received[0] !== 0;
  if (fault !== undefined) {
    // A bad status casts doubt on the noise just before it too.
    const isCleared = showsNoLeftover && fault !== 'status';
    return { held: isCleared ? 'release' : 'drop', next: 'resynchronising' };
  }
  if (showsNoLeftover || state === 'confirming') return { held: 'release', next: 'streaming' };
  return { held: 'keep', next: heldCount + 1 < MOST_HELD ? 'streaming' : 'confirming' };
}
