import {
  execFileSync,
  spawn,
  spawnSync,
  type ChildProcess,
  type StdioOptions,
} from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  constants,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import koffi from 'koffi';

export const GETRND = join(import.meta.dirname, '../../bin/getrnd.js');
export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
/** The compiler needs some thousands of replies, which a paced device takes seconds to send. */
const WARM_UP_MS = 5000;
export const peer = (name: string): string => join(import.meta.dirname, `${name}.js`);

// Reading a bundle of certificates would swamp Node's own start.
delete process.env.NODE_EXTRA_CA_CERTS;

const libc = koffi.load(null);
const unlockpt = libc.func('int unlockpt(int)') as (fd: number) => number;
const ptsname = libc.func('const char *ptsname(int)') as (fd: number) => string;

export function node(
  args: string[],
  stdio: StdioOptions = ['ignore', 'ignore', 'pipe'],
): ChildProcess {
  return spawn(process.execPath, args, { stdio });
}

/** Runs a program to its end with no output, and throws if it fails. */
export function runProgram(program: string, ...args: string[]): void {
  const { status } = spawnSync(program, args, { stdio: 'ignore' });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} exited ${status}`);
}

/** With all its threads, and those that it will start. */
export function holdToOneCore({ pid }: ChildProcess): void {
  execFileSync('taskset', ['--all-tasks', '--cpu-list', '--pid', '0', String(pid)]);
}

export const isInstalled = (program: string): boolean => spawnSync('which', [program]).status === 0;

export async function stop(child: ChildProcess, signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill(signal);
  await once(child, 'close');
}

/** Runs `job` with each device program in a process of its own, on the far end of a pseudo-terminal. */
export async function withDevices<T>(
  programs: string[][],
  job: (ports: string[]) => Promise<T>,
): Promise<T> {
  const devices = programs.map((args) => {
    const master = openSync('/dev/ptmx', constants.O_RDWR | constants.O_NOCTTY);
    unlockpt(master);
    const port = ptsname(master);
    const slave = openSync(port, constants.O_RDWR | constants.O_NOCTTY);
    execFileSync('stty', ['raw', '-echo'], { stdio: [slave] });
    const child = node(args, [master, master, 'pipe']);
    closeSync(master);
    return { port, slave, child };
  });
  try {
    await Promise.all(devices.map(({ child }) => once(child.stderr!, 'data')));
    return await job(devices.map(({ port }) => port));
  } finally {
    await Promise.all(devices.map(({ child }) => stop(child)));
    for (const { slave } of devices) closeSync(slave);
  }
}

export async function withFolder<T>(job: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'getrnd-bench-'));
  return job(folder).finally(() => rmSync(folder, { recursive: true }));
}

/** Writes a file of `count` lines, and returns its path. */
export function listFile(
  folder: string,
  name: string,
  count: number,
  lineOf: (index: number) => string,
): string {
  const file = join(folder, `${count}-${name}`);
  writeFileSync(file, Array.from({ length: count }, (_, index) => `${lineOf(index)}\n`).join(''));
  return file;
}

export const emulator = (...args: string[]): string[] => [GETRND, 'emulate', ...args];

/** What Linux has counted for a process so far. */
export function usageOf({ pid }: ChildProcess): {
  bytesRead: number;
  cpuSeconds: number;
  peakMB: number;
  residentMB: number;
} {
  // A process that has just ended has no figures for its memory.
  const field = (file: string, name: string): number => {
    const text = readFileSync(`/proc/${pid}/${file}`, 'utf8');
    return Number(new RegExp(`${name}:\\s+(\\d+)`).exec(text)?.[1] ?? 0);
  };
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
  return {
    bytesRead: field('io', 'rchar'),
    cpuSeconds: (Number(stat[11]) + Number(stat[12])) / 100,
    peakMB: (field('status', 'VmHWM') * 1024) / 1e6,
    residentMB: (field('status', 'VmRSS') * 1024) / 1e6,
  };
}

/** The rate at which the processes read, once they are warm. */
export async function steadyState(
  children: ChildProcess[],
  seconds: number,
): Promise<{ rate: number; cpuPerGB: number }> {
  const total = (key: 'bytesRead' | 'cpuSeconds'): number =>
    children.reduce((sum, child) => sum + usageOf(child)[key], 0);
  await delay(WARM_UP_MS);
  const [bytes, cpu, startMs] = [total('bytesRead'), total('cpuSeconds'), performance.now()];
  await delay(1000 * seconds);
  const read = total('bytesRead') - bytes;
  return {
    rate: (1000 * read) / (performance.now() - startMs),
    cpuPerGB: (1e9 * (total('cpuSeconds') - cpu)) / read,
  };
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** Runs the jobs in turn, again and again, so that a drift of the machine touches all alike. */
export async function alternate<T>(
  jobs: (() => T | Promise<T>)[],
  rounds = ROUNDS,
): Promise<T[][]> {
  const results: T[][] = jobs.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, job] of jobs.entries()) results[index]!.push(await job());
  }
  return results;
}

export async function secondsOf(job: () => unknown): Promise<number> {
  const startMs = performance.now();
  await job();
  return (performance.now() - startMs) / 1000;
}

export const megabytes = (bytes: number): string => `${(bytes / 1e6).toPrecision(3)} MB/s`;

/** One row of the results. A limit is what is reached today, less the spread between runs. Crossing it is exit 1. */
export function report(
  name: string,
  value: number,
  detail: string,
  limit?: { least?: number; most?: number },
): void {
  const { least = -Infinity, most = Infinity } = limit ?? {};
  const met = value >= least && value <= most;
  const verdict = limit ? `${met ? 'keeps' : 'BREAKS'} ${limit.least ?? limit.most}` : '';
  if (!met) process.exitCode = 1;
  console.log(
    `${name.padEnd(46)} ${value.toPrecision(3).padStart(7)}  ${verdict.padEnd(11)}  ${detail}`,
  );
}
