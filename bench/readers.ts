import { openDevice } from '../src/index.js';
import { alternate, median, report, secondsOf } from './harness.js';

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
