import { wipe } from '../support/wipe.js';
import type { Connection } from './connection.js';
import { mayRelease, type Origin, type Stage } from './release.js';

/** The bytes for one reader, and where they came from. */
export class Delivery {
  /** How much of `bytes` has been filled, from the start. */
  filled = 0;
  /** One for each connection that has given bytes. */
  origins: Origin[] = [];

  constructor(readonly bytes: Buffer) {}

  get connections(): Connection[] {
    return this.origins.map(({ connection }) => connection);
  }

  addOrigin({ connection, fetchedAtMs }: Origin): void {
    const known = this.origins.find((origin) => origin.connection === connection);
    if (known) known.fetchedAtMs = Math.min(known.fetchedAtMs, fetchedAtMs);
    else this.origins.push({ connection, fetchedAtMs });
  }

  mayRelease(stage: Stage): boolean {
    return this.origins.every((origin) => mayRelease(origin, stage));
  }

  clearIfRevoked(): void {
    if (!this.mayRelease('gathering')) this.clear();
  }

  /** Wipes all the bytes, even if only one origin has failed: we do not track which byte came from which. */
  clear(): void {
    wipe(this.bytes.subarray(0, this.filled));
    this.filled = 0;
    this.origins = [];
  }
}
