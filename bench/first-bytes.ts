import { once } from 'node:events';
import { join } from 'node:path';
import { alternate, emulator, GETRND, median, node, peer, report, ROUNDS } from './harness.js';
import { secondsOf, withDevices, withFolder } from './harness.js';

/** From the process's start to its exit, and from its first request to its last, as it reports that. */
type Times = Record<'whole' | 'seconds', number>;

async function timesOf(args: string[]): Promise<Times> {
  let output = '';
  const whole = await secondsOf(async () => {
    const child = node(args, ['ignore', 'pipe', 'ignore']);
    child.stdout!.on('data', (chunk) => (output += String(chunk)));
    const [code] = (await once(child, 'close')) as [number];
    if (code !== 0) throw new Error(`${args.join(' ')} exited ${code}`);
  });
  return { ...(JSON.parse(output) as Times), whole };
}

/** The host starts cold each time. The emulator stays warm, as a real unit has no compiler. */
function compare(
  name: string,
  time: keyof Times,
  least: number,
  bytes: number,
  flags: string[],
): Promise<void> {
  return withDevices([emulator('swiftrng-pro', '--pace')], async ([port]) => {
    const bare = (count: number): Promise<Times> =>
      timesOf([peer('bare-reader'), port!, 'swiftrng', String(count)]);
    const ours = (): Promise<Times> =>
      timesOf([GETRND, 'download', '-d', port!, '-n', String(bytes), '--json', ...flags]);
    await bare(64e6);
    const runs = await alternate([ours, () => bare(bytes)], 2 * ROUNDS + 1);
    const [seconds, baseline] = runs.map((times) => median(times.map((run) => run[time])));
    report(
      name,
      baseline! / seconds!,
      `${seconds!.toFixed(2)} s against ${baseline!.toFixed(2)} s`,
      { least },
    );
  });
}

export const example = (): Promise<void> =>
  withFolder((folder) =>
    compare('download -n 10MB -o file.bin, start to exit', 'whole', 0.67, 1e7, [
      '-o',
      join(folder, 'file.bin'),
      '--force',
    ]),
  );

export const cold = (): Promise<void> =>
  compare('The first 32 MB, sha256', 'seconds', 0.78, 32e6, [
    '--condition',
    'sha256',
    '-o',
    '/dev/null',
  ]);
