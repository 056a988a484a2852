import { execFileSync, execSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { alternate, emulator, GETRND, isInstalled, median, report } from './harness.js';
import { withDevices, withFolder } from './harness.js';

/** The commit that the target is set against. */
const BASELINE = process.env.BENCH_BASELINE ?? '7562db5';
const BYTES = 200e6;
const ROOT = join(GETRND, '../..');

/** User and system time of all the children that have ended. */
function childSeconds(): number {
  const stat = readFileSync('/proc/self/stat', 'utf8').split(') ')[1]!.split(' ');
  return (Number(stat[13]) + Number(stat[14])) / 100;
}

/** From the program's start to its exit, with all its threads. */
const cpuPerGB =
  (program: string, ...args: string[]) =>
  async (): Promise<number> => {
    const before = childSeconds();
    const [code] = (await once(spawn(program, args, { stdio: 'ignore' }), 'close')) as [number];
    if (code !== 0) throw new Error(`${program} ${args.join(' ')} exited ${code}`);
    return ((childSeconds() - before) * 1e9) / BYTES;
  };

function buildBaseline(folder: string): string {
  const input = execFileSync('git', ['archive', BASELINE], { cwd: ROOT, maxBuffer: 1e9 });
  execFileSync('tar', ['-x'], { cwd: folder, input });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  execSync('npm run build', { cwd: folder, stdio: 'pipe' });
  return join(folder, 'bin/getrnd.js');
}

export const cpu = (): Promise<void> =>
  withFolder(async (folder) => {
    if (!isInstalled('rngtest')) return console.log('cpu: needs rngtest');
    const [baseline, sample] = [buildBaseline(folder), join(folder, 'random.bin')];
    writeFileSync(sample, randomBytes(BYTES));
    const conditions = ['none', 'sha256'];
    const [rngtest, ...downloads] = await withDevices(
      [emulator('swiftrng-pro', '--pace')],
      async ([port]) => {
        const flags = `download -d ${port} -n ${BYTES} -o /dev/null --condition`.split(' ');
        const jobs = conditions.flatMap((condition) =>
          [GETRND, baseline].map((bin) => cpuPerGB(process.execPath, bin, ...flags, condition)),
        );
        // Sound bytes fail a few FIPS blocks, for which rngtest exits 1.
        const peer = cpuPerGB('sh', '-c', `rngtest < ${sample}; [ $? -le 1 ]`);
        return (await alternate([peer, ...jobs])).map(median);
      },
    );
    conditions.forEach((condition, index) => {
      const [ours, old] = downloads.slice(2 * index) as [number, number];
      const against = (other: number): string => `${ours.toFixed(1)} of ${other.toFixed(1)} s/GB`;
      const name = `CPU of a paced Pro, ${condition}, against`;
      report(`${name} ${BASELINE}`, ours / old, against(old), { most: 0.7 });
      report(`${name} rngtest`, ours / rngtest!, against(rngtest!));
    });
  });
