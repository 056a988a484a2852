import { GetrndError } from '../support/errors.js';
import { joinAndWipe, wipe } from '../support/wipe.js';
import { WRITE_TIMEOUT_MS, type Transport } from '../transport/transport.js';

/** A TL drops a half-sent command after 90 ms, so a line this quiet is at rest. */
const QUIET_MS = 100;
/** Waits are cut into slices, so that a suspended host adds at most one slice to the clock. */
const SLICE_MS = 50;
// Room for two of the longest replies, and time for one at a TL's slowest.
const DRAIN_MAX_BYTES = 2 * 65_536;
const DRAIN_MAX_MS = 3500;
/** How much `drain` asks for, as direct USB reads only on demand. The slowest source sends this in `QUIET_MS`. */
const DRAIN_STEP = 1024;

export const LINK_HINT =
  'Plug the device in again, and check that no other program writes to its port. ' +
  'If it persists, report the output of "getrnd hardware-report".';

/** Timed reads and writes, on a clock that stops while the host is blocked or suspended. */
export class Line {
  #clockMs = 0;

  constructor(readonly transport: Transport) {}

  /** The time spent waiting for the device so far. */
  get clockMs(): number {
    return this.#clockMs;
  }

  /** Sends `command`, if there is one. Returns all that has arrived once there are `wanted` bytes or the time is up. */
  async collect(wanted: number, timeoutMs: number, command?: Uint8Array): Promise<Uint8Array> {
    const writing = command && this.transport.write(command);
    if (writing) {
      const startMs = performance.now();
      await writing;
      this.#count(startMs, WRITE_TIMEOUT_MS);
    }
    const deadline = this.#clockMs + timeoutMs;
    const parts: Uint8Array[] = [];
    let missing = wanted;
    while (missing > 0 && this.#clockMs < deadline) {
      const sliceMs = Math.min(SLICE_MS, Math.ceil(deadline - this.#clockMs));
      const startMs = performance.now();
      try {
        parts.push(await this.transport.read(missing, sliceMs));
      } catch (error) {
        wipe(...parts);
        throw error;
      }
      this.#count(startMs, sliceMs);
      missing -= parts.at(-1)!.length;
      if (this.transport.hasEnded?.()) break;
    }
    return joinAndWipe(parts);
  }

  /** Reads until the line is quiet, and returns what was still coming. */
  async drain(): Promise<Uint8Array> {
    const deadline = this.#clockMs + DRAIN_MAX_MS;
    const parts: Uint8Array[] = [];
    for (let total = 0; total <= DRAIN_MAX_BYTES && this.#clockMs < deadline;) {
      const part = await this.collect(total === 0 ? 1 : DRAIN_STEP, QUIET_MS);
      if (part.length === 0) return joinAndWipe(parts);
      parts.push(part);
      total += part.length;
    }
    const message = `${this.transport.name}: the link is garbled: it keeps sending bytes unasked`;
    throw new GetrndError('link-garbled', message, LINK_HINT);
  }

  #count(startMs: number, mostMs: number): void {
    this.#clockMs += Math.min(performance.now() - startMs, mostMs);
  }
}
