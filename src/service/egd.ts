import { joinAndWipe } from '../support/wipe.js';
import type { Conversation } from './socket-server.js';
import { claimOnOutput, type Supply } from './supply.js';

const [LEVEL, READ_NOW, READ_BLOCKING, WRITE, PID] = [0, 1, 2, 3, 4];

/** The Entropy Gathering Daemon's protocol. */
export async function speakEgd(client: Conversation, supply: Supply): Promise<void> {
  const byte = async (): Promise<number> => (await client.receive(1))[0]!;
  const counted = (bytes: Uint8Array): Uint8Array => joinAndWipe([Buffer.of(bytes.length), bytes]);
  for (;;) {
    switch (await byte()) {
      case LEVEL: {
        const bits = Buffer.alloc(4);
        bits.writeUInt32BE(Math.floor(supply.bufferedBytes * claimOnOutput(supply.pool.openings)));
        await client.send(bits);
        break;
      }
      case READ_NOW:
        await client.send(counted(supply.takeReady('egd', await byte())));
        break;
      case READ_BLOCKING:
        await client.send(await supply.read('egd', await byte(), { signal: client.signal }));
        break;
      case WRITE:
        // What a client writes is dropped: it must never reach another client.
        await client.receive((await client.receive(3))[2]!);
        break;
      case PID:
        await client.send(counted(Buffer.from(String(process.pid))));
        break;
      default:
        return;
    }
  }
}
