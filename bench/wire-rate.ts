import { alternate, emulator, GETRND, median, megabytes, node, peer, report } from './harness.js';
import { holdToOneCore, steadyState, stop, withDevices } from './harness.js';

type Measure = () => ReturnType<typeof steadyState>;

const PRO = emulator('swiftrng-pro');
export const PACED_PRO = [...PRO, '--pace'];

function bare(devices: string[][], seconds: number, isPinned = false): Measure {
  return () =>
    withDevices(devices, async (ports) => {
      const family = devices[0]![2]!;
      const readers = ports.map((port) => node([peer('bare-reader'), port, family]));
      if (isPinned) readers.forEach(holdToOneCore);
      return steadyState(readers, seconds).finally(() =>
        Promise.all(readers.map((reader) => stop(reader))),
      );
    });
}

export function download(
  devices: string[][],
  condition: string,
  seconds: number,
  { isPinned = false, moreFlags = [] as string[] } = {},
): Measure {
  return () =>
    withDevices(devices, async (ports) => {
      const prefix = devices[0]!.includes('truerngpro') ? 'truerngpro:' : '';
      const flags = ['--condition', condition, '-o', '/dev/null', '--json', ...moreFlags];
      const child = node(
        [GETRND, 'download', ...ports.flatMap((port) => ['-d', prefix + port]), ...flags],
        ['ignore', 'pipe', 'ignore'],
      );
      if (isPinned) holdToOneCore(child);
      const output = child.stdout!.toArray();
      const result = await steadyState([child], seconds).finally(() => stop(child, 'SIGINT'));
      // Bytes read count as bytes delivered only if none were asked for again.
      const { retries } = JSON.parse((await output).join('')) as { retries: number };
      if (retries > 0) throw new Error('the download needed retries');
      return result;
    });
}

async function compare(
  name: string,
  devices: string[][],
  targets: Record<string, number>,
  seconds = 2,
  isPinned = false,
): Promise<void> {
  const conditions = Object.keys(targets);
  const [baseline, ...runs] = await alternate([
    bare(devices, seconds, isPinned),
    ...conditions.map((one) => download(devices, one, seconds, { isPinned })),
  ]);
  const bareRate = median(baseline!.map(({ rate }) => rate));
  conditions.forEach((condition, index) => {
    const rate = median(runs[index]!.map((run) => run.rate));
    const detail = `${megabytes(rate)} of ${megabytes(bareRate)}`;
    report(`${name}, ${condition}`, rate / bareRate, detail, { least: targets[condition]! });
  });
}

export async function emulatorHeadroom(): Promise<void> {
  const runs = await alternate([bare([PRO], 2), bare([[peer('null-device')]], 2)]);
  const [emulated, ceiling] = runs.map((results) => median(results.map(({ rate }) => rate))) as [
    number,
    number,
  ];
  report(
    'Emulator against a device that does no work',
    emulated / ceiling,
    `${megabytes(emulated)} of ${megabytes(ceiling)}`,
  );
}

export const paced = (): Promise<void> =>
  compare('Paced Pro', [PACED_PRO], {
    none: 0.9,
    sha256: 0.9,
    sha512: 0.85,
    xorshift64: 0.85,
    'full-entropy': 0.85,
  });
export async function mixSystem(): Promise<void> {
  const jobs = [['--mix-system'], []].map((moreFlags) =>
    download([PACED_PRO], 'auto', 2, { moreFlags }),
  );
  const [mixed, plain] = (await alternate(jobs)).map((runs) =>
    median(runs.map(({ rate }) => rate)),
  );
  const detail = `${megabytes(mixed!)} of ${megabytes(plain!)}`;
  report('Paced Pro, --mix-system against none', mixed! / plain!, detail, { least: 0.9 });
}
export const tl = (): Promise<void> =>
  compare('Paced TL200', [emulator('tl200', '--pace')], { auto: 0.98 }, 4);
/** The emulator has the other core, as a real unit needs none of the host's. */
export const oneCore = (): Promise<void> =>
  compare('Paced Pro, held to one core', [PACED_PRO], { none: 0.9, sha256: 0.9 }, 2, true);
export async function streaming(): Promise<void> {
  const devices = [emulator('truerngpro', '--pace')];
  const ours = download(devices, 'auto', 4);
  const runs = await alternate([ours, bare(devices, 4)]);
  const [rate, wire] = runs.map((results) => median(results.map((run) => run.rate))) as [
    number,
    number,
  ];
  report('Paced TrueRNGpro, auto', rate / wire, `${megabytes(rate)} of ${megabytes(wire)}`, {
    least: 0.98,
  });
}
export const four = (): Promise<void> =>
  compare('Four paced Pros', new Array<string[]>(4).fill(PACED_PRO), { sha256: 0.5 });

/** The time is long enough to take in a verdict, during which the device waits. */
export async function watch(): Promise<void> {
  const seconds = 8;
  const ours: Measure = () =>
    withDevices([PACED_PRO], ([port]) => {
      const child = node([GETRND, 'test', '--watch', '-d', port!], 'ignore');
      return steadyState([child], seconds).finally(() => stop(child));
    });
  const runs = await alternate([ours, bare([PACED_PRO], seconds)]);
  const [rate = 0, wire = 0] = runs.map((results) => median(results.map((run) => run.rate)));
  const detail = `${megabytes(rate)} of ${megabytes(wire)}`;
  report('Paced Pro, test --watch', rate / wire, detail, { least: 0.5 });
}
