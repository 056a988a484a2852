// Passwords, sequences, shuffles and the library's draws, against the tools that people would use
// instead. All are CPU times, with the in-process emulator's share.
import { randomInt } from 'node:crypto';
import { openDevice } from '../src/index.js';
import { childSeconds } from './cpu.js';
import {
  alternate,
  GETRND,
  isInstalled,
  listFile,
  median,
  report,
  withFolder,
  runProgram,
} from './harness.js';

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

export async function draws(): Promise<void> {
  if (!isInstalled('pwgen')) return console.log('draws: needs pwgen');
  const passwords = [getrnd('password --count 30000'), program('pwgen', '-s', '22', '30000')];
  await compare('30,000 passwords against pwgen -s', passwords, 3.5);
  await withFolder(async (folder) => {
    const file = listFile(folder, 'names.txt', 2e6, (index) => `Entrant ${index}`);
    await compare(
      'shuffle of 2 million lines against shuf',
      [getrnd('shuffle', file), program('shuf', file)],
      4.2,
    );
  });
  const numbers = [getrnd('sequence --max 3000000'), program('shuf', '-i', '1-3000000')];
  await compare('sequence of 3 million against shuf', numbers, 3.3);

  const device = await openDevice({ device: 'emulator', onNotice() {} });
  const dice = [() => device.randomInt(1, 7), () => randomInt(1, 7)];
  await compare(
    'randomInt against node:crypto, both awaited',
    dice.map((die) => inProcess(inTurn(1e6, die))),
    3,
  );
  await device.close();
}
