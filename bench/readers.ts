import { sha256 } from '@noble/hashes/sha2.js';
import { openDevice } from '../src/index.js';
import { alternate, median, report, secondsOf } from './harness.js';

/** Two for each of the 46 samples of a 256-bit key, at a claim of 7. */
const HASHES_A_KEY = 92;

export async function readers(): Promise<void> {
  const device = await openDevice({ device: 'emulator', onNotice() {} });
  const together = (count: number) => (): Promise<number> =>
    secondsOf(() => Promise.all(Array.from({ length: count }, () => device.read(1000))));
  await together(5000)();
  const [few, many] = (await alternate([together(500), together(5000)], 21)).map(median);
  const detail = `${(1000 * many!).toFixed(1)} ms against ${(1000 * few!).toFixed(1)} ms`;
  report('5,000 concurrent reads against 500', many! / few!, detail, { most: 13 });
  await device.close();
}

/** A key costs its pool's hashes above all, so it is set against as many plain ones. */
export async function keys(): Promise<void> {
  const device = await openDevice({ device: 'emulator', onNotice() {} });
  const inTurn = (job: () => unknown) => (): Promise<number> =>
    secondsOf(async () => {
      for (let count = 0; count < 1000; count++) await job();
    });
  const hashes = (): void => {
    for (let count = 0; count < HASHES_A_KEY; count++) sha256(new Uint8Array(10));
  };
  const runs = await alternate([inTurn(() => device.seed()), inTurn(hashes)], 11);
  const [seconds, baseline] = runs.map(median);
  const detail = `${Math.round(1000 / seconds!)} keys a second`;
  report('seed() against its hashes alone', seconds! / baseline!, detail, { most: 2 });
  await device.close();
}
