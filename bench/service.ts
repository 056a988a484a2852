import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { alternate, emulator, GETRND, median, megabytes, node, peer, report } from './harness.js';
import { secondsOf, steadyState, stop, usageOf, withDevices, withFolder } from './harness.js';
import { download } from './wire-rate.js';

const PACED_PRO = emulator('swiftrng-pro', '--pace');
/** Long enough for one check of the device. */
const IDLE_SECONDS = 60;
const SOAK_MINUTES = 10;

type Job<T> = (url: string, server: ChildProcess) => Promise<T>;

/** A server on a paced Pro, under the load that `load` gives to peers/http-clients. */
function withServer<T>(load: string[] | undefined, job: Job<T>, condition = 'auto'): Promise<T> {
  return withDevices([PACED_PRO], ([port]) =>
    underLoad(
      [GETRND, 'serve', '-d', port!, '--http', '0', '--condition', condition, '--json'],
      load,
      job,
    ),
  );
}

async function underLoad<T>(
  program: string[],
  load: string[] | undefined,
  job: Job<T>,
): Promise<T> {
  const server = node(program, ['ignore', 'pipe', 'ignore']);
  const [url] = (JSON.parse(String(await once(server.stdout!, 'data'))) as { outlets: string[] })
    .outlets;
  const clients = load && node([peer('http-clients'), url!, ...load], 'inherit');
  try {
    return await job(url!, server);
  } finally {
    if (clients) await stop(clients);
    await stop(server);
  }
}

async function bytesServedBy(url: string): Promise<number> {
  return (JSON.parse(await fetchText(`${url}/v1/status`)) as { bytesServed: number }).bytesServed;
}

function fetchText(url: string): Promise<string> {
  return new Promise((resolve, reject) => {
    get(url, { agent: false }, (response) =>
      resolve(response.toArray().then((parts) => parts.join(''))),
    ).on('error', reject);
  });
}

export async function manyClients(): Promise<void> {
  const served = (): Promise<number> =>
    withServer(['200', '1MB', '60'], async (url, server) => {
      await steadyState([server], 0);
      const [before, startMs] = [await bytesServedBy(url), performance.now()];
      await delay(2000);
      return (1000 * ((await bytesServedBy(url)) - before)) / (performance.now() - startMs);
    });
  const direct = async (): Promise<number> => (await download([PACED_PRO], 'auto', 2)()).rate;
  const [rate, baseline] = (await alternate([served, direct])).map(median) as [number, number];
  report(
    '200 clients against download',
    rate / baseline,
    `${megabytes(rate)} of ${megabytes(baseline)}`,
    { least: 0.85 },
  );
}

export async function smallRequests(): Promise<void> {
  const load = ['20', '32', '60'];
  const microsecondsEach: Job<number> = async (url, server) => {
    await steadyState([server], 0);
    const [bytes, { cpuSeconds }] = [await bytesServedBy(url), usageOf(server)];
    await delay(4000);
    const requests = ((await bytesServedBy(url)) - bytes) / 32;
    return (1e6 * (usageOf(server).cpuSeconds - cpuSeconds)) / requests;
  };
  const runs = await alternate([
    () => withServer(load, microsecondsEach, 'full-entropy'),
    () => underLoad([peer('bare-server')], load, microsecondsEach),
  ]);
  const [ours, bare] = runs.map(median) as [number, number];
  report(
    'CPU of a 32-byte request, against node:http',
    ours / bare,
    `${ours.toFixed(0)} of ${bare.toFixed(0)} µs`,
    { most: 1.7 },
  );
}

export function latency(): Promise<void> {
  return withServer(['1', '16MiB', '120'], async (url) => {
    await delay(1000);
    const times = (
      await alternate([() => secondsOf(() => fetchText(`${url}/v1/bytes?n=32`))], 2000)
    )[0]!.sort((a, b) => a - b);
    report(
      'p99 of 32 bytes beside a greedy client, in ms',
      1000 * times[1980]!,
      `median ${(1000 * median(times)).toFixed(1)} ms`,
      { most: 20 },
    );
  });
}

export function idle(): Promise<void> {
  return withServer(undefined, async (_, server) => {
    await delay(2000);
    const before = usageOf(server).cpuSeconds;
    await delay(IDLE_SECONDS * 1000);
    report(
      'An idle server, in % of a core',
      (100 * (usageOf(server).cpuSeconds - before)) / IDLE_SECONDS,
      '',
      { most: 1 },
    );
  });
}

export function soak(): Promise<void> {
  return withServer(['20', '1MB', String(60 * SOAK_MINUTES + 30), 'drop'], async (_, server) => {
    const minutes: number[] = [];
    while (minutes.length < SOAK_MINUTES) {
      const samples = await alternate(
        [() => delay(1000).then(() => usageOf(server).residentMB)],
        60,
      );
      minutes.push(median(samples[0]!));
    }
    report(
      'Memory in minute 10 against minute 2',
      minutes.at(-1)! / minutes[1]!,
      `MB: ${minutes.map(Math.round).join(' ')}`,
      { most: 1.1 },
    );
  });
}

export function charDevice(): Promise<void> {
  return withFolder(async (folder) => {
    const child = node([peer('guest-rates'), folder], ['ignore', 'pipe', 'inherit']);
    const rates = JSON.parse((await child.stdout!.toArray()).join('')) as Record<
      'dd' | 'download',
      number[]
    >;
    const [rate, baseline] = [16_000 * median(rates.dd), 16_000 * median(rates.download)];
    report(
      'dd on the character device against download',
      rate / baseline,
      `${megabytes(rate)} of ${megabytes(baseline)}, in a guest`,
      { least: 0.7 },
    );
  });
}
