import { TestFailure } from '../entropy/health/failures.js';
import type { HealthRecord, Connection } from '../core/index.js';
import { grouped } from '../support/sizes.js';

/** How many of a failed device's last bytes are in doubt. The predictors need up to this to find half a bit lost. */
const DOUBTED_BYTES = 10_000_000;
const STEP = 1_000_000;

/** A stretch of an output, in bytes from its start. `to` is the first byte after it. */
export interface Stretch {
  from: number;
  to: number;
}

export function describeDoubt({ from, to }: Stretch, output: string): string {
  return `${grouped(to - from)} bytes of ${output}, from byte ${grouped(from)} on, may be weak: their device failed a predictor test just after them`;
}

/** Returns the size to which a resumed file is cut. Doubtful bytes far from the end stay, to save the good ones. */
export function sizeWithoutWeakEnd(size: number, doubtful: Stretch[] = []): number {
  const last = doubtful.find(({ from, to }) => from < size && size - to <= to - from);
  return last ? sizeWithoutWeakEnd(last.from, doubtful) : size;
}

interface Trail {
  /** Where each of the device's last megabytes begins. */
  starts: number[];
  end: number;
  bytes: number;
}

/** Remembers where each device's last bytes lie in an output, in case it turns out to have been weak. */
export class DoubtFinder {
  readonly #trails = new Map<HealthRecord, Trail>();

  note(connections: Connection[], { from, to }: Stretch): void {
    for (const { record } of connections) {
      const trail = this.#trails.get(record) ?? { starts: [from], end: to, bytes: 0 };
      this.#trails.set(record, trail);
      if (trail.bytes >= STEP) {
        trail.starts = [...trail.starts.slice(-DOUBTED_BYTES / STEP), from];
        trail.bytes = 0;
      }
      trail.bytes += to - from;
      trail.end = to;
    }
  }

  /** Returns the stretches that have come into doubt since the last call. */
  takeNew(): Stretch[] {
    const stretches = [];
    for (const [record, { starts, end }] of this.#trails) {
      if (!(record.failure instanceof TestFailure && record.failure.isGradual)) continue;
      this.#trails.delete(record);
      stretches.push({ from: starts[0]!, to: end });
    }
    return stretches;
  }
}
