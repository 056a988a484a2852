/** The samples of all restarts. A row is one restart, and a column is one place after a restart. */
export interface RestartMatrix {
  /** Row after row. */
  samples: Uint8Array;
  restarts: number;
  samplesEach: number;
}

/** Takes `samplesEach` samples from each restart, after its first `skip`. */
export function matrixOf(rows: Uint8Array[], skip: number, samplesEach: number): RestartMatrix {
  const samples = new Uint8Array(rows.length * samplesEach);
  rows.forEach((row, at) => samples.set(row.subarray(skip, skip + samplesEach), at * samplesEach));
  return { samples, restarts: rows.length, samplesEach };
}

/** Returns the samples column after column. */
export function byColumns({ samples, restarts, samplesEach }: RestartMatrix): Uint8Array {
  const columns = new Uint8Array(samples.length);
  for (let row = 0; row < restarts; row++) {
    for (let place = 0; place < samplesEach; place++)
      columns[place * restarts + row] = samples[row * samplesEach + place]!;
  }
  return columns;
}

export function largestOf(counts: Int32Array): number {
  return counts.reduce((largest, count) => Math.max(largest, count), 0);
}
