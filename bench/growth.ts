// Each job on a usual input and on ten times as much, to find one whose time grows faster than its input.
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  assessEntropy,
  assessRestarts,
  doctor,
  listDevices,
  openDevice,
  openDevices,
  testRandomness,
  type Device,
} from '../src/index.js';
import {
  alternate,
  GETRND,
  listFile,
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
  const onFiles =
    (line: string, bytesEach: number): Prepare =>
    (count) => {
      const files = Array.from({ length: count }, (_, at) => join(folder, `${bytesEach}-${at}`));
      for (const file of files) writeFileSync(file, randomBytes(bytesEach));
      return () => run(GETRND, ...line.split(' '), ...files);
    };
  const resuming: Prepare = (size) => {
    const file = join(folder, `resumed-${size}`);
    const kept = randomBytes(size);
    return () => {
      writeFileSync(`${file}.partial`, kept);
      onEmulator(`download -n SIZE -o ${file} --resume --force`)(size + 16_000)();
    };
  };
  const onList =
    (line: string, name: string, lineOf: (index: number) => string): Prepare =>
    (size) =>
      onEmulator(`${line} ${listFile(folder, name, size, lineOf)}`)(size);
  const asIs = (bytes: Buffer): Buffer => bytes;
  return [
    ['download --format hex', 1e7, onEmulator('download -n SIZE --format hex')],
    ['download --format base64', 1e7, onEmulator('download -n SIZE --format base64')],
    [
      'download --condition full-entropy',
      1e7,
      onEmulator('download -n SIZE --condition full-entropy'),
    ],
    ['download --capture', 1e6, onEmulator('download -n SIZE --capture')],
    ['download --resume', 1e7, resuming],
    ['seed --bits', 4096, onEmulator('seed --bits SIZE')],
    ['password --count', 4000, onEmulator('password --count SIZE')],
    ['password --length', 1e5, onEmulator('password --length SIZE')],
    [
      'password --each-class',
      3000,
      onEmulator('password --each-class --symbols --length 8 --count SIZE'),
    ],
    [
      'password --wordlist',
      5e4,
      onList('password --wordlist', 'words.txt', (at) => `${at}\tw${at}`),
    ],
    ['sequence --max', 1e6, onEmulator('sequence --max SIZE')],
    ['sequence, sparse', 3e5, onEmulator('sequence --max 1e15 --count SIZE')],
    ['sequence --repeat', 5000, onEmulator('sequence --max 49 --count 6 --repeat SIZE')],
    ['shuffle, with repeats', 2e5, onList('shuffle', 'names.txt', (at) => `Имя ${at % 999}`)],
    [
      'shuffle --header',
      2e4,
      onList('shuffle --header', 'table.csv', (at) => `Name ${at},"Road\n${at}"`),
    ],
    ['diagnose -n', 1e7, onEmulator('diagnose -n SIZE')],
    ['test on a device', 1e6, onEmulator('test -n SIZE')],
    ['test --report', 1e7, testing(asIs, '--report', join(folder, 'report.html'), '--force')],
    ['test --watch', 1e7, testing(asIs, '--watch')],
    ['test on several files', 3, onFiles('test', 1e5)],
    ['assess on several files', 2, onFiles('assess', 1e5)],
    ['assess --restart, files', 100, onFiles('assess --restart --min-entropy 4', 1000)],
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
  const together =
    (call: () => Promise<unknown>): Prepare =>
    (calls) =>
    () =>
      Promise.all(Array.from({ length: calls }, call));
  const judging =
    (judge: (bytes: Buffer) => Promise<unknown>): Prepare =>
    (size) => {
      const bytes = randomBytes(size);
      return () => judge(bytes);
    };
  const restarting: Prepare = (count) => {
    const restarts = Array.from({ length: count }, () => randomBytes(1000));
    return () => assessRestarts(restarts, { minEntropy: 4 });
  };
  const regroup = async (): Promise<void> =>
    (await openDevices({ devices: ['emulator'], onNotice })).close();
  const reopen = async (): Promise<void> => (await openEmulator()).close();
  return [
    ['openDevice and close, calls', 10, repeating(reopen)],
    ['openDevices and close, calls', 10, repeating(regroup)],
    ['listDevices, calls', 10, repeating(() => listDevices({ device: 'emulator', onNotice }))],
    ['doctor, calls', 10, repeating(() => doctor())],
    ['read(32), calls', 1e4, repeating(() => device.read(32))],
    ['fill, calls', 1e4, repeating(() => device.fill(new Uint32Array(8)))],
    ['random, calls', 1e4, repeating(() => device.random())],
    ['seed, calls', 300, repeating(() => device.seed())],
    ['randomInt, concurrent calls', 2e4, together(() => device.randomInt(1e6))],
    ['sequence, concurrent calls', 2000, together(() => device.sequence({ max: 52 }))],
    ['seed, concurrent calls', 1000, together(() => device.seed())],
    ['fill', 1e6, (size) => () => device.fill(new Uint8Array(size))],
    ['read', 1e7, (size) => () => device.read(size)],
    ['stream', 1e7, (bytes) => () => device.stream({ bytes }).forEach(() => undefined)],
    ['sequence', 3e5, (max) => () => device.sequence({ max })],
    ['diagnose', 1e7, (bytes) => () => device.diagnose({ bytes })],
    ['testRandomness', 1e7, judging(testRandomness)],
    ['assessEntropy', 1e5, judging(assessEntropy)],
    ['assessRestarts', 100, restarting],
  ];
}

const onNotice = (): void => undefined;
const openEmulator = (): Promise<Device> => openDevice({ device: 'emulator', onNotice });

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

/** Each line, and the most that it may take as a multiple of Node's own start. */
const SMALL_COMMANDS: Record<string, number> = {
  man: 3,
  licences: 3,
  'completion bash': 3,
  'doctor --udev-rules': 4,
  'list -d emulator': 5,
  'info -d emulator': 6,
  'model -d emulator': 6,
  'serial -d emulator': 6,
  'seed -d emulator': 7,
  'password -d emulator': 8,
  // These two wait for quiet on the line, as their protocols require.
  'set-profile 5 -d emulator:swiftrng': 11,
  'get-profile -d emulator:tl200': 18,
};

/** The commands that have no input, against Node's own start. */
export async function smallCommands(): Promise<void> {
  for (const [line, most] of Object.entries(SMALL_COMMANDS)) {
    const jobs = [() => run(GETRND, ...line.split(' ')), () => run('-e', '0')];
    const runs = await alternate(jobs.map((job) => () => secondsOf(job)));
    const [ours, bare] = runs.map(median) as [number, number];
    const name = `${line.replace(/ -d .*/, '')} against node -e 0`;
    report(name, ours / bare, `${ours.toFixed(2)} s`, { most });
  }
}
