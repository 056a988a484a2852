import { execFileSync, execSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { alternate, GETRND, isInstalled, median, report, withFolder } from './harness.js';
import { download, PACED_PRO } from './wire-rate.js';

/** The commit that the target is set against. */
const BASELINE = process.env.BENCH_BASELINE ?? '7562db5';
const SECONDS = 4;
/** About what a paced Pro gives in that time. */
const BYTES = 80e6;
const ROOT = join(GETRND, '../..');

/** User and system time of all the children that have ended. */
function childSeconds(): number {
  const stat = readFileSync('/proc/self/stat', 'utf8').split(') ')[1]!.split(' ');
  return (Number(stat[13]) + Number(stat[14])) / 100;
}

function rngtest(): { cpuPerGB: number } {
  const [input, before] = [randomBytes(BYTES), childSeconds()];
  spawnSync('rngtest', { input });
  return { cpuPerGB: ((childSeconds() - before) * 1e9) / BYTES };
}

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
    const [conditions, commands] = [
      ['none', 'sha256'],
      [GETRND, buildBaseline(folder)],
    ];
    const jobs = conditions.flatMap((condition) =>
      commands.map((command) => download([PACED_PRO], condition, SECONDS, { command })),
    );
    const runs = await alternate([rngtest, ...jobs]);
    const [peer, ...downloads] = runs.map((results) => median(results.map((run) => run.cpuPerGB)));
    conditions.forEach((condition, index) => {
      const [ours, old] = downloads.slice(2 * index) as [number, number];
      const against = (other: number): string => `${ours.toFixed(1)} of ${other.toFixed(1)} s/GB`;
      const name = `CPU of a paced Pro, ${condition}, against`;
      report(`${name} ${BASELINE}`, ours / old, against(old), { most: 0.7 });
      report(`${name} rngtest`, ours / peer!, against(peer!));
    });
  });
