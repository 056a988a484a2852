import type { StsRun } from '../../analysis/sts/suite.js';
import type { Tally } from '../../analysis/sts/tally.js';
import { grouped } from '../../support/sizes.js';

const RULE = '-'.repeat(78);

function lineOf({ histogram, uniformityP, passed, applicable, nistFlags, test }: Tally): string {
  const star = (isFlagged: boolean): string => (isFlagged ? '*' : ' ');
  return [
    histogram.map((count) => String(count).padStart(3)).join(' '),
    (uniformityP?.toFixed(6) ?? '----  ').padStart(9),
    star(nistFlags.uniformity),
    applicable === 0
      ? '  ------ '
      : `${String(passed).padStart(4)}/${String(applicable).padEnd(4)}`,
    `${star(nistFlags.proportion)} `,
    test.name,
  ].join(' ');
}

/** Lays out every row as in the final report of NIST's program. */
export function nistTable({ tallies, result: { sts } }: StsRun): string[] {
  const tests = [...new Set(tallies.map(({ test }) => test))];
  return [
    RULE,
    ' C1  C2  C3  C4  C5  C6  C7  C8  C9 C10  P-VALUE  PROPORTION  STATISTICAL TEST',
    RULE,
    ...tallies.map(lineOf),
    RULE,
    `Parameters: ${grouped(sts.streams)} × ${grouped(sts.streamBits)} bits, significance 0.01.`,
    ...tests.flatMap(({ name, parameter }) => (parameter ? `  ${name}: ${parameter}` : [])),
    "A star marks what NIST's rule flags: uniformity under 0.0001, or a proportion three standard deviations off.",
  ];
}
