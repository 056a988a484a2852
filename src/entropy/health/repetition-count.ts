import type { Cutoffs, TieredTest } from './check.js';

/** Returns the repetition count test of SP 800-90B §4.4.1. */
export function repetitionCount({ alarm, failure }: Cutoffs): TieredTest {
  const state = { value: -1, run: 0 };
  return (scan) => {
    const { bytes } = scan;
    // With no run of five in the reply, only a run across its start or end can reach the cutoff.
    const skipMiddle = alarm >= 5 && bytes.length > 10 && !scan.hasRunOfFive();
    let { value, run } = state;
    let worst = 0;
    for (let index = 0; index < bytes.length; index++) {
      if (skipMiddle && index === 5) {
        index = bytes.length - 5;
        value = -1;
      }
      const byte = bytes[index]!;
      if (byte !== value) {
        value = byte;
        run = 1;
        continue;
      }
      run++;
      // With `===`, a run that goes on into the next reply is still one alarm.
      if (run === alarm || run >= failure) worst = Math.max(worst, run);
    }
    state.value = value;
    state.run = run;
    if (worst === 0) return undefined;
    const tier = worst >= failure ? 'failure' : 'alarm';
    const detail = `a run of ${worst} or more equal bytes`;
    return { tier, test: 'repetition count', detail, refutesClaim: true };
  };
}
