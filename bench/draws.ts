// Passwords, sequences, shuffles and the library's draws: against the tools that people would use
// instead, and on ten times the job. All are CPU times, with the in-process emulator's share.
import { randomInt } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openDevice } from '../src/index.js';
import { childSeconds } from './cpu.js';
import {
  alternate,
  GETRND,
  isInstalled,
  median,
  report,
  withFolder,
  runProgram,
} from './harness.js';

/** Ten times the job may take this many times as long, since large tables miss the cache more. */
const MOST_GROWTH = 20;

const program =
  (name: string, ...args: string[]) =>
  (): number => {
    const before = childSeconds();
    runProgram(name, ...args);
    return childSeconds() - before;
  };

const getrnd = (line: string, ...files: string[]): (() => number) =>
  program(process.execPath, GETRND, '-d', 'emulator', ...line.split(' '), ...files);

const inProcess = (job: () => Promise<unknown>) => async (): Promise<number> => {
  const before = process.cpuUsage();
  await job();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
};

const inTurn = (times: number, job: () => unknown) => async (): Promise<void> => {
  for (let count = 0; count < times; count++) await job();
};

async function compare(
  name: string,
  jobs: (() => number | Promise<number>)[],
  most: number,
): Promise<void> {
  const [ours, other] = (await alternate(jobs)).map(median);
  report(name, ours! / other!, `${ours!.toFixed(3)} s against ${other!.toFixed(3)} s`, { most });
}

function listFile(
  folder: string,
  name: string,
  count: number,
  lineOf: (index: number) => string,
): string {
  const file = join(folder, `${count}-${name}`);
  writeFileSync(file, Array.from({ length: count }, (_, index) => `${lineOf(index)}\n`).join(''));
  return file;
}

export async function draws(): Promise<void> {
  if (!isInstalled('pwgen')) return console.log('draws: needs pwgen');
  const passwords = [getrnd('password --count 30000'), program('pwgen', '-s', '22', '30000')];
  await compare('30,000 passwords against pwgen -s', passwords, 3.5);
  await withFolder(async (folder) => {
    const file = listFile(folder, 'names.txt', 2e6, (index) => `Entrant ${index}`);
    await compare(
      'shuffle of 2 million lines against shuf',
      [getrnd('shuffle', file), program('shuf', file)],
      4.5,
    );
  });
  const numbers = [getrnd('sequence --max 3000000'), program('shuf', '-i', '1-3000000')];
  await compare('sequence of 3 million against shuf', numbers, 3.5);

  const device = await openDevice({ device: 'emulator', onNotice() {} });
  const dice = [() => device.randomInt(1, 7), () => randomInt(1, 7)];
  await compare(
    'randomInt against node:crypto, both awaited',
    dice.map((die) => inProcess(inTurn(1e6, die))),
    3,
  );
  await device.close();
}

export async function drawGrowth(): Promise<void> {
  await withFolder(async (folder) => {
    const list = (name: string, count: number, lineOf: (index: number) => string): string =>
      listFile(folder, name, count, lineOf);
    const commands: [string, number, (size: number) => () => number][] = [
      ['seed --bits', 6400, (size) => getrnd(`seed --bits ${size}`)],
      ['password --count', 4000, (size) => getrnd(`password --count ${size}`)],
      ['password --length', 100_000, (size) => getrnd(`password --length ${size}`)],
      [
        'password --each-class',
        3000,
        (size) => getrnd(`password --each-class --symbols --length 8 --count ${size}`),
      ],
      [
        'password --wordlist',
        50_000,
        (size) =>
          getrnd(
            'password --wordlist',
            list('words.txt', size, (at) => `${at}\tw${at}`),
          ),
      ],
      ['sequence --max', 1e6, (size) => getrnd(`sequence --max ${size}`)],
      ['sequence, sparse', 300_000, (size) => getrnd(`sequence --max 1e15 --count ${size}`)],
      ['sequence --repeat', 5000, (size) => getrnd(`sequence --max 49 --count 6 --repeat ${size}`)],
      [
        'shuffle, with repeats',
        200_000,
        (size) =>
          getrnd(
            'shuffle',
            list('names.txt', size, (at) => `Имя ${at % 999}`),
          ),
      ],
      [
        'shuffle --header',
        20_000,
        (size) =>
          getrnd(
            'shuffle --header',
            list('table.csv', size, (at) => `Name ${at},"Road\n${at}"`),
          ),
      ],
    ];
    for (const [name, size, job] of commands)
      await compare(`${name}, ten times ${size}`, [job(10 * size), job(size)], MOST_GROWTH);
  });

  const device = await openDevice({ device: 'emulator', onNotice() {} });
  const together = (count: number, job: () => unknown): Promise<unknown> =>
    Promise.all(Array.from({ length: count }, job));
  const calls: [string, number, (size: number) => Promise<unknown>][] = [
    ['read', 1e6, (size) => device.read(size)],
    ['fill', 1e6, (size) => device.fill(new Uint8Array(size))],
    ['stream', 1e6, (bytes) => device.stream({ bytes }).toArray()],
    ['sequence', 300_000, (max) => device.sequence({ max })],
    ['read(32) in turn', 3000, (size) => inTurn(size, () => device.read(32))()],
    ['random in turn', 100_000, (size) => inTurn(size, () => device.random())()],
    ['concurrent randomInt', 20_000, (size) => together(size, () => device.randomInt(1e6))],
    ['concurrent sequence', 2000, (size) => together(size, () => device.sequence({ max: 52 }))],
    ['concurrent seed', 1000, (size) => together(size, () => device.seed())],
  ];
  for (const [name, size, call] of calls) {
    const jobs = [10 * size, size].map((each) => inProcess(() => call(each)));
    await compare(`library: ${name}, ten times ${size}`, jobs, MOST_GROWTH);
  }
  await device.close();
}
