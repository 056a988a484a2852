import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { STS_TESTS } from '../src/analysis/sts/table.js';
import { TEMPLATES } from '../src/analysis/sts/tests/non-overlapping-template.js';
import { unlessGone } from '../src/support/system-files.js';
import {
  alternate,
  GETRND,
  isInstalled,
  median,
  report,
  ROUNDS,
  secondsOf,
  usageOf,
  withFolder,
} from './harness.js';

function withRandomFile(bytes: number, job: (path: string) => Promise<void>): Promise<void> {
  return withFolder((folder) => {
    writeFileSync(join(folder, 'random.bin'), randomBytes(bytes));
    return job(join(folder, 'random.bin'));
  });
}

const measure =
  (program: string, ...args: string[]) =>
  async (): Promise<{ seconds: number; peakMB: number }> => {
    const child = spawn(program, args, { stdio: 'ignore' });
    let peakMB = 0;
    const timer = setInterval(() => {
      peakMB = Math.max(peakMB, unlessGone(() => usageOf(child).peakMB) ?? 0);
    }, 20);
    const seconds = await secondsOf(() => once(child, 'close'));
    clearInterval(timer);
    if (child.exitCode !== 0)
      throw new Error(`${program} ${args.join(' ')} exited ${child.exitCode}`);
    return { seconds, peakMB };
  };

async function medians(
  ...jobs: ReturnType<typeof measure>[]
): Promise<{ seconds: number; peakMB: number }[]> {
  return (await alternate(jobs, Math.min(3, ROUNDS))).map((runs) => ({
    seconds: median(runs.map(({ seconds }) => seconds)),
    peakMB: median(runs.map(({ peakMB }) => peakMB)),
  }));
}

export async function testSpeed(): Promise<void> {
  if (!isInstalled('ent') || !isInstalled('rngtest'))
    return console.log('test: needs ent and rngtest');
  await withRandomFile(2e8, async (file) => {
    const [ours, theirs] = await medians(
      measure(process.execPath, GETRND, 'test', file),
      measure('sh', '-c', `ent ${file}; rngtest < ${file}; true`),
    );
    const detail = `${ours!.seconds.toFixed(1)} s and ${Math.round(ours!.peakMB)} MB against ${theirs!.seconds.toFixed(1)} s, on 200 MB`;
    report('test against ent and rngtest in turn', theirs!.seconds / ours!.seconds, detail, {
      least: 2.2,
    });
    report('test, peak MB', ours!.peakMB, 'on 200 MB', { most: 250 });
  });
}

/** Runs a shell command, and returns its wall time, and its CPU time as the shell counts it. */
const timed = (command: string) => (): { cpu: number; wall: number } => {
  const line = `TIMEFORMAT='%R %U %S'; time { ${command} >/dev/null 2>&1; }`;
  const { status, stderr } = spawnSync('bash', ['-c', line], { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} exited ${status}`);
  const [wall = 0, user = 0, system = 0] = stderr.replaceAll(',', '.').split(' ').map(Number);
  return { cpu: user + system, wall };
};

const practRand = (size: string) => (file: string) =>
  `RNG_test stdin8 -tlmin ${size} -tlmax ${size} < ${file}`;

const PEER_CASES = [
  {
    name: '256 MiB against PractRand',
    bytes: 2 ** 28,
    peer: practRand('256MB'),
    most: { cpu: 3.3, wall: 2 },
  },
  {
    name: '16 MiB against PractRand',
    bytes: 2 ** 24,
    peer: practRand('16MB'),
    most: { cpu: 4.8, wall: 3.3 },
  },
  {
    name: '10 kB against node -e 0',
    bytes: 1e4,
    peer: () => `"${process.execPath}" -e 0`,
    most: { cpu: 15, wall: 11 },
  },
];

export async function testAgainstPeers(): Promise<void> {
  if (!isInstalled('RNG_test'))
    return console.log("peers: PractRand's RNG_test is not on the PATH");
  for (const { name, bytes, peer, most } of PEER_CASES) {
    await withRandomFile(bytes, async (file) => {
      const runs = await alternate([
        timed(`"${process.execPath}" "${GETRND}" test ${file}`),
        timed(peer(file)),
      ]);
      for (const clock of ['cpu', 'wall'] as const) {
        const [ours = 0, theirs = 0] = runs.map((some) => median(some.map((run) => run[clock])));
        const detail = `${ours.toFixed(2)} s against ${theirs.toFixed(2)} s`;
        report(`test on ${name}, ${clock}`, ours / theirs, detail, { most: most[clock] });
      }
    });
  }
}

export async function assessSpeed(): Promise<void> {
  const assess = (...args: string[]): ReturnType<typeof measure> =>
    measure(process.execPath, GETRND, 'assess', ...args);
  if (isInstalled('ea_non_iid') && process.env.NIST_SAMPLES) {
    const file = join(process.env.NIST_SAMPLES, 'truerand_8bit.bin');
    const [ours, theirs] = await medians(assess(file), measure('ea_non_iid', file));
    report(
      'assess against ea_non_iid',
      theirs!.seconds / ours!.seconds,
      `${ours!.seconds.toFixed(1)} s against ${theirs!.seconds.toFixed(1)} s`,
      { least: 6 },
    );
    report(
      'Its memory against ea_non_iid',
      ours!.peakMB / theirs!.peakMB,
      `${Math.round(ours!.peakMB)} MB against ${Math.round(theirs!.peakMB)} MB`,
      { most: 1 },
    );
  } else console.log('assess: the comparison needs ea_non_iid on the PATH, and NIST_SAMPLES');
  if (isInstalled('ea_restart')) {
    await withRandomFile(1e6, async (file) => {
      const [ours, theirs] = await medians(
        assess('--restart', '--min-entropy', '7.2', file),
        measure('ea_restart', file, '8', '7.2'),
      );
      const detail = `${ours!.seconds.toFixed(1)} s against ${theirs!.seconds.toFixed(1)} s`;
      report('assess --restart against ea_restart', theirs!.seconds / ours!.seconds, detail, {
        least: 5,
      });
    });
  } else console.log('assess --restart: the comparison needs ea_restart on the PATH');
  await withRandomFile(1e7, async (file) => {
    const [small, large] = await medians(assess(file, '-n', '1MB'), assess(file));
    const detail = `${large!.seconds.toFixed(1)} s and ${Math.round(large!.peakMB)} MB against ${small!.seconds.toFixed(1)} s`;
    report(
      'assess, 10 million samples against 1 million',
      large!.seconds / small!.seconds,
      detail,
      { most: 15 },
    );
  });
}

export function stsSpeed(): Promise<void> {
  return withRandomFile(12_500_000, async (file) => {
    const folder = dirname(file);
    for (const name of [
      'templates',
      ...STS_TESTS.map((test) => `experiments/AlgorithmTesting/${test.name}`),
    ])
      mkdirSync(join(folder, name), { recursive: true });
    writeFileSync(
      join(folder, 'templates/template9'),
      TEMPLATES.map((bits) => `${[...bits.toString(2).padStart(9, '0')].join(' ')}\n`).join(''),
    );
    const [ours] = await medians(measure(process.execPath, GETRND, 'test', '--suite', 'sts', file));
    report('sts on 100 streams, MB', ours!.peakMB, `${ours!.seconds.toFixed(2)} s`, { most: 300 });
    if (!isInstalled('nist-sts')) return console.log('sts: nist-sts is not on the PATH');
    // It takes its answers by menu, and exits 1 when all went well, so the report is the proof.
    const line = 'echo 0 random.bin 1 0 100 1 | nist-sts 1000000';
    const proof = 'grep -q LinearComplexity experiments/AlgorithmTesting/finalAnalysisReport.txt';
    const { seconds } = await measure('sh', '-c', `cd ${folder}; ${line}; ${proof}`)();
    report('sts against nist-sts', seconds / ours!.seconds, `${seconds.toFixed(1)} s, one run`, {
      least: 40,
    });
  });
}
