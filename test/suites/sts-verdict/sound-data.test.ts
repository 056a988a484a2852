import { expect, test } from 'vitest';
import { testStream } from '../../../src/analysis/sts/table.js';
import { CEILINGS, leewayAt, newTallies, UNEVENNESS } from '../../../src/analysis/sts/tally.js';
import { noise } from '../../helpers/reference.js';

const STANDARD = [
  [1000, 1],
  [300, 10],
  [30, 100],
  [3, 1000],
];

test.for([
  [1_000_000, STANDARD],
  ...[100, 128, 1000, 41_024, 65_536, 100_000].map((bits) => [
    bits,
    [
      [1000, 1],
      [3, 1000],
    ],
  ]),
] as [number, number[][]][])(
  'sound streams of %i bits pass, and keep under the ceilings',
  ([bits, plan]) => {
    const pooled = newTallies();
    let seed = 0;
    for (const [runs, streams] of plan) {
      let failures = 0;
      for (let run = 0; run < runs; run++) {
        const tallies = newTallies();
        for (let stream = 0; stream < streams; stream++)
          testStream(noise(Math.ceil(bits / 8), seed++), 0, bits).forEach(
            (p, row) => (tallies[row].add(p), pooled[row].add(p)),
          );
        failures += Number(tallies.some((row) => row.failsAt(bits)));
      }
      console.log(`${bits} bits: ${failures} of ${runs} runs of ${streams} failed`);
      expect(failures).toBeLessThanOrEqual(runs / 1000);
    }
    const rows = pooled.filter((row) => row.applicable > 2000);
    const low = Math.max(...rows.map((row) => row.under[0] / row.applicable));
    const uneven = Math.max(...rows.map((row) => row.unevenness));
    console.log(
      `${bits} bits: at worst ${low.toFixed(4)} under 0.01, and ${uneven.toFixed(3)} from uniform`,
    );
    expect(low).toBeLessThan(leewayAt(bits) * CEILINGS[0].share);
    expect(uneven).toBeLessThan(leewayAt(bits) * UNEVENNESS);
  },
);
