import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { sha256 } from '@noble/hashes/sha2.js';
import { Conditioner } from '../src/entropy/conditioners/conditioner.js';
import { alternate, emulator, GETRND, median, megabytes, node, report } from './harness.js';
import { secondsOf, stop, usageOf, withDevices, withFolder } from './harness.js';

export async function conditioner(): Promise<void> {
  const reply = randomBytes(16_000);
  const ours = new Conditioner('sha256', 7);
  const rateOf = (replies: number, work: () => void) => async (): Promise<number> =>
    (replies * reply.length) / (await secondsOf(() => Array.from({ length: replies }, work)));
  const noble = (): void => {
    for (let at = 0; at < 500; at++) sha256(reply.subarray(at, at + 36));
  };
  const runs = await alternate([rateOf(10_000, () => void ours.push(reply)), rateOf(500, noble)]);
  const [rate, reference] = runs.map(median) as [number, number];
  report(
    'sha256 conditioner against @noble/hashes',
    rate / reference,
    `${megabytes(rate)} of ${megabytes(reference)}`,
    { least: 12 },
  );

  const { stdout } = spawnSync('openssl', 'speed -seconds 2 -bytes 36 sha256'.split(' '), {
    encoding: 'utf8',
  });
  // OpenSSL counts the 36 bytes that go in; we count the 32 that come out.
  const openssl = (Number(/([\d.]+)k\s*$/.exec(stdout ?? '')?.[1]) * 1000 * 32) / 36;
  if (openssl > 0)
    report('sha256 conditioner against openssl speed', rate / openssl, `of ${megabytes(openssl)}`);
}

export async function startUp(): Promise<void> {
  const run =
    (...args: string[]) =>
    (): Promise<number> =>
      secondsOf(() => execFileSync(process.execPath, args));
  const [help, bare] = (await alternate([run(GETRND, '--help'), run('-e', '0')], 41)).map(
    median,
  ) as [number, number];
  report(
    'getrnd --help against node -e 0',
    help / bare,
    `${Math.round(1000 * help)} ms of ${Math.round(1000 * bare)} ms`,
    { most: 2.4 },
  );

  for (const model of ['swiftrng-pro', 'tl200']) {
    const firstByte = (): Promise<number> =>
      withDevices([emulator(model, '--pace')], async ([port]) => {
        const child = node([GETRND, 'download', '-d', port!], ['ignore', 'pipe', 'ignore']);
        return secondsOf(() => once(child.stdout!.resume(), 'data')).finally(() => stop(child));
      });
    report(`Seconds to a first byte, ${model}`, median((await alternate([firstByte]))[0]!), '');
  }
}

/** Both start as a shell would start them, the npm install through its first line. */
export async function executable(): Promise<void> {
  await withFolder(async (folder) => {
    execFileSync('npm', ['run', 'package', '--', 'linux-x64', '--no-deb', '--out', folder]);
    await withDevices([emulator('swiftrng-pro')], async ([port]) => {
      for (const args of [['--help'], ['seed', '-d', port!]]) {
        const starts = [join(folder, 'getrnd-linux-x64'), GETRND].map(
          (program) => (): Promise<number> =>
            secondsOf(() => execFileSync(program, args, { stdio: 'pipe' })),
        );
        const [single, npm] = (await alternate(starts, 41)).map(median) as [number, number];
        const detail = `${Math.round(1000 * single)} ms of ${Math.round(1000 * npm)} ms`;
        report(`The executable's ${args[0]} against the npm install's`, single / npm, detail, {
          most: 1,
        });
      }
    });
  });
}

export async function memory(): Promise<void> {
  await withDevices([emulator('swiftrng-pro')], async ([port]) => {
    const child = node([
      GETRND,
      'download',
      '-d',
      port!,
      '--condition',
      'sha256',
      '-o',
      '/dev/null',
    ]);
    const peakAt = async (bytes: number): Promise<number> => {
      while (usageOf(child).bytesRead < bytes) await delay(100);
      return usageOf(child).peakMB;
    };
    const [early, late] = [await peakAt(1e9), await peakAt(1e10)];
    await stop(child);
    report('Peak memory at 10 GB, in MB', late, '', { most: 120 });
    report('Peak memory at 10 GB against 1 GB', late / early, `${early.toFixed(1)} MB at 1 GB`, {
      most: 1.35,
    });
  });
}
