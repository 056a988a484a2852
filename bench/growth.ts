// Each job on a usual input and on ten times as much, to find one whose time grows faster than its input.
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { assessEntropy, openDevice, testRandomness, type Device } from '../src/index.js';
import {
  alternate,
  GETRND,
  median,
  report,
  ROUNDS,
  secondsOf,
  withFolder,
  runProgram,
} from './harness.js';

/** Prepares an input of this size, and returns the job to time. */
type Prepare = (size: number) => () => unknown;
type Case = [name: string, usualSize: number, prepare: Prepare];

/** Ten times the input may take this many times as long: a larger table misses the processor's cache more. */
const MOST_GROWTH = 14;

function run(...args: string[]): void {
  runProgram(process.execPath, ...args);
}

const onEmulator =
  (line: string): Prepare =>
  (size) =>
  () =>
    run(GETRND, ...line.replace('SIZE', String(size)).split(' '), '-d', 'emulator');

function dumpOf(bytes: Buffer): string {
  const rows = bytes.toString('hex').match(/.{1,32}/g)!;
  const offsetOf = (row: number): string => (16 * row).toString(16).padStart(8, '0');
  return rows.map((hex, row) => `${offsetOf(row)}:${hex.replace(/.{4}/g, ' $&')}\n`).join('');
}

function commandCases(folder: string): Case[] {
  const testing =
    (encode: (bytes: Buffer) => Buffer | string, ...flags: string[]): Prepare =>
    (size) => {
      const file = join(folder, `input-${size}`);
      writeFileSync(file, encode(randomBytes(size)));
      return () => run(GETRND, 'test', file, ...flags);
    };
  const resuming: Prepare = (size) => {
    const file = join(folder, `resumed-${size}`);
    const kept = randomBytes(size);
    return () => {
      writeFileSync(`${file}.partial`, kept);
      onEmulator(`download -n SIZE -o ${file} --resume --force`)(size + 16_000)();
    };
  };
  const asIs = (bytes: Buffer): Buffer => bytes;
  return [
    ['download --format hex', 1e7, onEmulator('download -n SIZE --format hex')],
    ['download --format base64', 1e7, onEmulator('download -n SIZE --format base64')],
    [
      'download --condition full-entropy',
      1e7,
      onEmulator('download -n SIZE --condition full-entropy'),
    ],
    ['download --resume', 1e7, resuming],
    ['seed --bits', 4096, onEmulator('seed --bits SIZE')],
    ['diagnose -n', 1e7, onEmulator('diagnose -n SIZE')],
    ['test on a device', 1e6, onEmulator('test -n SIZE')],
    ['test --report', 1e7, testing(asIs, '--report', join(folder, 'report.html'), '--force')],
    ['test --suite sts', 2e6, testing(asIs, '--suite', 'sts')],
    ['test on gzip', 1e7, testing((bytes) => gzipSync(bytes, { level: 1 }))],
    ['test on base64', 1e6, testing((bytes) => bytes.toString('base64').replace(/.{76}/g, '$&\n'))],
    ['test on a hex dump', 1e6, testing(dumpOf)],
    ['test on a JSON array', 1e6, testing((bytes) => `[${bytes.join(', ')}]\n`)],
    ['test on a labelled log', 3e5, testing((bytes) => `value: ${bytes.join('\r\nvalue: ')}\r\n`)],
  ];
}

function libraryCases(device: Device): Case[] {
  const repeating =
    (call: () => Promise<unknown>): Prepare =>
    (calls) =>
    async () => {
      for (let done = 0; done < calls; done++) await call();
    };
  const judging =
    (judge: (bytes: Buffer) => Promise<unknown>): Prepare =>
    (size) => {
      const bytes = randomBytes(size);
      return () => judge(bytes);
    };
  const reopen = async (): Promise<void> => (await openEmulator()).close();
  return [
    ['openDevice and close, calls', 10, repeating(reopen)],
    ['read(32), calls', 1e4, repeating(() => device.read(32))],
    ['fill, calls', 1e4, repeating(() => device.fill(new Uint32Array(8)))],
    ['random, calls', 1e4, repeating(() => device.random())],
    ['seed, calls', 300, repeating(() => device.seed())],
    ['read', 1e7, (size) => () => device.read(size)],
    ['stream', 1e7, (bytes) => () => device.stream({ bytes }).forEach(() => undefined)],
    ['sequence', 3e5, (max) => () => device.sequence({ max })],
    ['testRandomness', 1e7, judging(testRandomness)],
    ['assessEntropy', 1e5, judging(assessEntropy)],
  ];
}

const openEmulator = (): Promise<Device> =>
  openDevice({ device: 'emulator', onNotice: () => undefined });

async function compare([name, size, prepare]: Case): Promise<void> {
  const jobs = [prepare(size), prepare(10 * size)].map((job) => () => secondsOf(job));
  const [usual, tenfold] = (await alternate(jobs, Math.min(3, ROUNDS))).map(median) as [
    number,
    number,
  ];
  const detail = `${usual.toFixed(2)} s for ${size.toLocaleString('en')}, and ${tenfold.toFixed(2)} s`;
  report(`Ten times: ${name}`, tenfold / usual, detail, { most: MOST_GROWTH });
}

export async function growth(): Promise<void> {
  await withFolder(async (folder) => {
    for (const each of commandCases(folder)) await compare(each);
  });
  const device = await openEmulator();
  for (const each of libraryCases(device)) await compare(each);
  await device.close();
}

/** The commands that have no input, against Node's own start. */
export async function smallCommands(): Promise<void> {
  const lines = [
    ...['list', 'info', 'seed', 'password', 'set-profile 5'].map(
      (line) => `${line} -d emulator:swiftrng`,
    ),
    ...['man', 'completion bash'],
  ];
  for (const line of lines) {
    const jobs = [() => run(GETRND, ...line.split(' ')), () => run('-e', '0')];
    const runs = await alternate(jobs.map((job) => () => secondsOf(job)));
    const [ours, bare] = runs.map(median) as [number, number];
    report(`${line.replace(/ -d.*/, '')} against node -e 0`, ours / bare, `${ours.toFixed(2)} s`, {
      // A profile is confirmed only by 100 ms of quiet on the line.
      most: line.startsWith('set-profile') ? 11 : 8,
    });
  }
}
