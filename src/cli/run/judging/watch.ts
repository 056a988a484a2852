import { FEWEST_BYTES } from '../../../analysis/basic-suite.js';
import { withBasicSuite } from '../../../analysis/test-randomness.js';
import type { Chunks } from '../../../formats/head.js';
import { isLarge, outcomeOfBasic, type SuiteOutcome, type TestSuite } from './suites.js';

const FIRST_VERDICT_BYTES = 64 * 1024;
/** 2^53 bytes have fewer doublings than this, so each verdict may take this part of the odds of a false failure. */
const MOST_VERDICTS = 40;

/** The basic suite, with a verdict at each doubling of the size. It stops at the first failure. */
export const WATCHING_SUITE: TestSuite = {
  fewestBytes: FEWEST_BYTES,
  fromDevice: () => Infinity,
  cut: cutAtDoublings,
  run: (subject, input) =>
    withBasicSuite({ isLarge: isLarge(subject) }, async (suite) => {
      const judge = async (): Promise<SuiteOutcome> =>
        outcomeOfBasic(subject.name, await suite.result(1 / MOST_VERDICTS));
      let seen = 0;
      for await (const chunk of input.read(subject.size)) {
        const due = nextDoubling(seen);
        await suite.add(chunk);
        seen += chunk.length;
        if (seen < due) continue;
        const outcome = await judge();
        const goesOn = await input.showInterim?.(outcome);
        if (!goesOn) return outcome;
      }
      return judge();
    }),
};

function nextDoubling(seen: number): number {
  let size = FIRST_VERDICT_BYTES;
  while (size <= seen) size *= 2;
  return size;
}

async function* cutAtDoublings(chunks: Chunks): Chunks {
  let seen = 0;
  for await (let rest of chunks) {
    while (rest.length > 0) {
      const piece = rest.subarray(0, nextDoubling(seen) - seen);
      rest = rest.subarray(piece.length);
      seen += piece.length;
      yield piece;
    }
  }
}
