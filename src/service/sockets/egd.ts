import { onAbort } from '../../support/abortable.js';
import { joinAndWipe } from '../../support/wipe.js';
import type { Conversation } from './socket-server.js';
import { claimOnOutput, type Supply } from '../supply.js';

const COMMANDS = { level: 0, readNow: 1, readBlocking: 2, write: 3, pid: 4 };
/** Longer than the slowest reply of a TL or a SwiftRNG. */
const TURN_WAIT_MS = 3000;

/** Speaks the Entropy Gathering Daemon's protocol. */
export async function speakEgd(client: Conversation, supply: Supply): Promise<void> {
  const byte = async (): Promise<number> => (await client.receive(1))[0]!;
  const counted = (bytes: Uint8Array): Uint8Array => joinAndWipe([Buffer.of(bytes.length), bytes]);
  for (;;) {
    switch (await byte()) {
      case COMMANDS.level: {
        const bits = Buffer.alloc(4);
        bits.writeUInt32BE(
          Math.floor(supply.bufferedBytes * claimOnOutput(supply.pool.connections)),
        );
        await client.send(bits);
        break;
      }
      case COMMANDS.readNow:
        await client.send(counted(await readSoon(await byte(), client, supply)));
        break;
      case COMMANDS.readBlocking:
        await client.send(await supply.read('egd', await byte(), { signal: client.signal }));
        break;
      case COMMANDS.write:
        // What a client writes is dropped: it must never reach another client.
        await client.receive((await client.receive(3))[2]!);
        break;
      case COMMANDS.pid:
        await client.send(counted(Buffer.from(String(process.pid))));
        break;
      default:
        return;
    }
  }
}

/**
 * Answers EGD's non-blocking read. OpenSSL sends it only once, and treats an empty answer as a failure.
 * Busy clients can keep the buffer empty, so it does wait, but only for a short while.
 */
async function readSoon(count: number, client: Conversation, supply: Supply): Promise<Buffer> {
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), TURN_WAIT_MS);
  const stopListening = onAbort(client.signal, () => late.abort());
  try {
    return await supply.whileUp(late.signal, (signal) => supply.read('egd', count, { signal }));
  } catch {
    client.signal.throwIfAborted();
    return supply.takeReady('egd', count);
  } finally {
    clearTimeout(timer);
    stopListening();
  }
}
