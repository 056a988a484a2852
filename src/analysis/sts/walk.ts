import { onesOf } from '../histogram.js';
import type { BitStream } from '../numerics/bit-stream.js';

/** The excursion tests look at places up to this far from 0. */
export const REACH = 9;

/** The walk that steps up at each 1 and down at each 0. */
interface Walk {
  end: number;
  highest: number;
  lowest: number;
  /** Every position within `REACH` of 0 that the walk visits, in order. */
  near: number[];
}

export function walkOf(stream: BitStream): Walk {
  const near: number[] = [];
  let place = 0;
  let highest = 0;
  let lowest = 0;
  for (let at = 0; at < stream.length; at += 32) {
    const word = stream.word(at);
    const steps = Math.min(32, stream.length - at);
    const ones = onesOf(word);
    const up = place + ones;
    const down = place - (32 - ones);
    // Most words can neither set a record nor come near 0.
    if (steps === 32 && up <= highest && down >= lowest && (down > REACH || up < -REACH)) {
      place += 2 * ones - 32;
      continue;
    }
    for (let step = 0; step < steps; step++) {
      place += 2 * ((word >>> (31 - step)) & 1) - 1;
      if (place > highest) highest = place;
      if (place < lowest) lowest = place;
      if (place >= -REACH && place <= REACH) near.push(place);
    }
  }
  return { end: place, highest, lowest, near };
}

export const FEWEST_CYCLES = 500;

/** Counts the cycles. One ends at each return to 0, and at the end of the walk. */
export function cyclesOf({ near, end }: Walk): number {
  return near.reduce((count, place) => count + Number(place === 0), Number(end !== 0));
}
