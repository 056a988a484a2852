import type { Command } from './command.js';
import type { Exchange } from './exchange.js';
import { faultOf, payloadOf, type Reply } from './reply.js';
import type { RequestSize } from './request-size.js';

/** A source stuck at zero vouches for nothing, and must still reach the health tests. */
const MOST_HELD = 3;
/** What the health tests need. A shorter reply is joined to the next. */
const SHORTEST_BLOCK = 4096;

/**
 * The sound replies of one source, asked for again and again. It has the exchange to itself until it
 * is ended.
 *
 * One time in 256, a stray byte pushes a random zero into the status position, and the reply looks
 * sound while its last byte is still on the way. So a reply is held until the line has gone quiet,
 * or a later reply shows that nothing was left over.
 */
export async function* streamReplies(
  exchange: Exchange,
  size: RequestSize,
): AsyncGenerator<Uint8Array, never> {
  const held: Uint8Array[] = [];
  let pieces: Uint8Array[] = [];
  let command!: Command;
  let awaitQuiet = false;
  let asked!: Promise<Reply>;
  let isAwaited = false;
  let sent: Promise<void> | undefined;
  // The device idles from the end of one reply to the next command, so that waits for no promise.
  const onWhole = (received: Uint8Array): void => {
    if (!isAwaited || awaitQuiet || faultOf(command, received, false) !== undefined) return;
    sent = exchange.line.send(size.command.bytes);
    sent.catch(() => undefined);
  };
  const askAgain = (quiet: boolean): void => {
    [command, awaitQuiet] = [size.command, quiet];
    asked = exchange.attempt(command, { awaitQuiet, sent, onWhole });
    sent = undefined;
    asked.catch(() => undefined); // Thrown where it is awaited, however late that is.
  };
  askAgain(false);
  try {
    for (;;) {
      isAwaited = true;
      const reply = await asked;
      isAwaited = false;
      const isSound = reply.fault === undefined;
      const isVouched = (isSound && awaitQuiet) || vouchesForEarlier(reply);
      const cleared = isVouched ? held.splice(0) : [];
      if (isSound) {
        (awaitQuiet ? cleared : held).push(payloadOf(reply));
        exchange.markProgress();
        // The device works on the next reply while the caller checks these.
        askAgain(held.length >= MOST_HELD);
      } else held.length = 0;
      size.note(reply);
      for (const payload of cleared) {
        if (pieces.push(payload) === 1 && payload.length < SHORTEST_BLOCK) continue;
        const block = pieces.length === 1 ? payload : Buffer.concat(pieces);
        pieces = [];
        yield block;
      }
      if (isSound) continue;
      await exchange.recover(reply);
      askAgain(true);
    }
  } finally {
    // Leave the line at rest for the next command.
    await asked.then(() => exchange.line.drain()).catch(() => undefined);
  }
}

/** Leftovers make the next reply too long; a single one is a status byte, and so a leading zero. */
function vouchesForEarlier({ fault, received }: Reply): boolean {
  return fault !== 'long' && received[0] !== 0;
}
