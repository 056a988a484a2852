import type { Cutoffs, TieredTest } from './check.js';

/** Returns the adaptive proportion test of SP 800-90B §4.4.2. */
export function adaptiveProportion({ alarm, failure }: Cutoffs, window: number): TieredTest {
  const state = { first: 0, count: 0, left: 0 };
  return (scan) => {
    const { bytes } = scan;
    let { first, count, left } = state;
    let worst = 0;
    for (let index = 0; index < bytes.length;) {
      if (left === 0) {
        first = bytes[index]!;
        count = 0;
        left = window;
      }
      const before = count;
      const end = Math.min(bytes.length, index + left);
      left -= end - index;
      count += scan.count(first, index, end);
      index = end;
      // A window that goes on into the next reply is still one alarm.
      if (count >= failure || (count >= alarm && before < alarm)) worst = Math.max(worst, count);
    }
    Object.assign(state, { first, count, left });
    if (worst === 0) return undefined;
    const tier = worst >= failure ? 'failure' : 'alarm';
    const detail = `one value ${worst} times in ${window} bytes`;
    return { tier, test: 'adaptive proportion', detail, refutesClaim: true };
  };
}
