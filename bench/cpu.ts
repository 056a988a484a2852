import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { alternate, isInstalled, median, report } from './harness.js';
import { download, PACED_PRO } from './wire-rate.js';

const SECONDS = 4;
/** About what a paced Pro gives in that time. */
const BYTES = 80e6;

/** User and system time of all the children that have ended. */
export function childSeconds(): number {
  const stat = readFileSync('/proc/self/stat', 'utf8').split(') ')[1]!.split(' ');
  return (Number(stat[13]) + Number(stat[14])) / 100;
}

function rngtest(): { cpuPerGB: number } {
  const [input, before] = [randomBytes(BYTES), childSeconds()];
  spawnSync('rngtest', { input });
  return { cpuPerGB: ((childSeconds() - before) * 1e9) / BYTES };
}

export async function cpu(): Promise<void> {
  if (!isInstalled('rngtest')) return console.log('cpu: needs rngtest');
  const conditions = ['none', 'sha256'];
  const jobs = conditions.map((condition) => download([PACED_PRO], condition, SECONDS));
  const runs = await alternate([rngtest, ...jobs]);
  const [peer, ...downloads] = runs.map((results) => median(results.map((run) => run.cpuPerGB)));
  downloads.forEach((ours, index) => {
    const name = `CPU of a paced Pro, ${conditions[index]}, against rngtest`;
    report(name, ours / peer!, `${ours.toFixed(1)} of ${peer!.toFixed(1)} s/GB`, { most: 0.7 });
  });
}
