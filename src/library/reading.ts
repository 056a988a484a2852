import { Readable } from 'node:stream';
import type { Dispenser } from '../entropy/dispenser.js';
import type { ByteSource } from './device.js';
import { checkInteger } from './options.js';

const MAX_READ = 2 ** 30;

/** The public `read` and `stream` over a dispenser. */
export function readingFrom(dispenser: Dispenser): Pick<ByteSource, 'read' | 'stream'> {
  return {
    async read(count, { signal } = {}) {
      checkInteger('the byte count', count, 0, MAX_READ);
      return dispenser.read(count, signal);
    },
    stream({ bytes, signal } = {}) {
      if (bytes !== undefined) checkInteger('the byte count', bytes, 0, Number.MAX_SAFE_INTEGER);
      let left = bytes ?? Infinity;
      return new Readable({
        signal,
        read() {
          if (left === 0) return void this.push(null);
          dispenser.readSome(left).then(
            (chunk) => {
              left -= chunk.length;
              this.push(chunk);
            },
            (error: Error) => this.destroy(error),
          );
        },
      });
    },
  };
}
