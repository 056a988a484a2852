import { mayRelease, type Delivery, type Origin } from '../core/index.js';
import { drawSequence, type Range } from '../entropy/sequence.js';

/** Draws numbers from uniform bytes, and starts again if a device that gave to them has failed. */
export async function draw(
  range: Range,
  read: (count: number) => Promise<Delivery>,
): Promise<number[]> {
  for (;;) {
    const origins: Origin[] = [];
    const numbers = await drawSequence(range, async (count) => {
      const delivery = await read(count);
      origins.push(...delivery.origins);
      return delivery.bytes;
    });
    if (origins.every((origin) => mayRelease(origin, 'gathering'))) return numbers;
  }
}
