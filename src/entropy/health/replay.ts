import type { Check } from './check.js';
import { SLOT_BITS, type Mark } from './marks.js';

/** How many of a connection's first marks are kept for good: 256 (about 800 kB), or 4 after 64 connections. */
const START_MARKS = { early: 256, earlyConnections: 64, later: 4, most: 1 << 16 };

/**
 * Remembers the marks of recent replies, and of the start of each connection for good, in bounded memory.
 * New marks overwrite old ones, so a repeat from 250 MB back is missed about one time in twenty.
 *
 * False alarms: 16 marks × (2^−64 + 2^16 × 2^−81) < 2^−59 a reply, taking the fingerprints as random.
 */
export class ReplyMemory {
  /** For each slot: two words of fingerprint, and the sender. */
  readonly #slots = new Int32Array(3 << SLOT_BITS);
  readonly #starts = new Map<string, number>();
  /** Which slots have a mark in `starts`, so that few need the slow look-up. */
  readonly #hasStart = new Uint8Array(1 << SLOT_BITS);
  #connections = 0;

  /**
   * Returns a function for one connection's replies. It records a reply as `sender`'s, or returns the
   * sender of an earlier copy. Senders count from 1.
   */
  open(sender: number): (marks: Mark[]) => number | undefined {
    const { early, earlyConnections, later, most } = START_MARKS;
    let startMarksLeft: number | undefined;
    return (marks) => {
      for (const mark of marks) {
        const earlier = this.#senderOf(mark);
        if (earlier !== undefined) return earlier;
      }
      if (startMarksLeft === undefined) {
        startMarksLeft = this.#connections < earlyConnections ? early : later;
        this.#connections++;
      }
      for (const mark of marks) {
        const slot = mark[0];
        this.#slots[3 * slot] = mark[1];
        this.#slots[3 * slot + 1] = mark[2];
        this.#slots[3 * slot + 2] = sender;
        if (startMarksLeft === 0 || this.#starts.size === most) continue;
        startMarksLeft--;
        this.#starts.set(mark.join(), sender);
        this.#hasStart[slot] = 1;
      }
      return undefined;
    };
  }

  #senderOf(mark: Mark): number | undefined {
    const slots = this.#slots;
    const at = 3 * mark[0];
    if (slots[at] === mark[1] && slots[at + 1] === mark[2] && slots[at + 2]) return slots[at + 2];
    return this.#hasStart[mark[0]] ? this.#starts.get(mark.join()) : undefined;
  }
}

let connections = 0;

/** Finds a reply that repeats bytes of an earlier one. `memory` lasts from one connection to the next. */
export function replayedReply(_: number, memory: ReplyMemory): Check {
  connections++;
  const connection = connections;
  const recall = memory.open(connection);
  return (_scan, _counts, marks) => {
    const earlier = recall(marks);
    if (earlier === undefined) return undefined;
    const detail =
      earlier === connection
        ? 'a reply repeats an earlier one'
        : 'it repeats bytes from before it was lost or closed';
    return { test: 'replay', detail };
  };
}
