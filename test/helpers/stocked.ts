import { AlarmLog } from '../../src/entropy/health/alarms.js';
import { Opening } from '../../src/pipeline/opening.js';
import { ReadQueue } from '../../src/pipeline/read-queue.js';
import { Stock } from '../../src/pipeline/stock.js';
import { ageClockMs } from '../../src/support/age-clock.js';

/** An opening of a source that is never read: the test puts its bytes in stock. */
export function bareOpening({
  isRemote = false,
  history = {},
  emulation = 'false',
  hashByDefault = false,
  ...options
} = {}) {
  const source = {
    info: { port: 'bare' },
    isRemote,
    emulation,
    alarms: new AlarmLog(),
    ended: new Promise(() => {}),
    claimOf: () => ({ minEntropy: 7, hashByDefault }),
  };
  return new Opening(source, { healthTests: false, ...options }, history, { notify() {} });
}

/** A queue on a stock that `openings` supply. `put` gives the stock's own copy of the bytes. */
export function stocked(openings = [bareOpening()], combine = 'interleave') {
  const stock = new Stock(combine, () => openings);
  const queue = new ReadQueue(stock, () => queue.serve());
  const put = (bytes: Uint8Array | string, from = openings[0], fetchedAtMs = ageClockMs()) => {
    const copy = Buffer.from(bytes);
    stock.put(from, [{ bytes: copy, fetchedAtMs }]);
    queue.serve();
    return copy;
  };
  return { stock, queue, put, opening: openings[0] };
}
