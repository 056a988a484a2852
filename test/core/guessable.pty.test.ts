import { describe, expect } from 'vitest';
import { getrnd, summaryOf } from '../helpers/run.js';
import { startServer } from '../helpers/server.js';
import { test } from '../helpers/test.js';

const UNDER_FIVE_BITS = [
  'drift',
  'hum',
  'doubled-words',
  'overlapping-samples',
  'echo',
  'far-echo',
];

describe.concurrent('noise that can be guessed', () => {
  test.for([
    ...[...UNDER_FIVE_BITS, 'few-values', 'frequent-bad-status'].map((kind) => [
      'swiftrng-pro',
      kind,
    ]),
    ...[...UNDER_FIVE_BITS, 'frequent-bad-status'].map((kind) => ['tl200', kind]),
  ])('from a %s with %s makes no key', async ([model, kind], { onTestFinished }) => {
    const device = ['-d', `emulator:${model},fault=${kind}`];
    for (const job of [['download', '-n', '1'], ['seed']])
      expect(await getrnd(...job, ...device)).toMatchObject({ code: 5, text: '' });
    expect((await getrnd('diagnose', '-n', '200kB', ...device)).code).toBe(5);
    const server = await startServer({ onTestFinished }, ...device);
    expect((await server.ask('/v1/bytes?n=32')).status).toBe(503);
  });

  test('is explained, and the advice works', async ({ plug }) => {
    const { path } = await plug('swiftrng-pro', '--fault', 'drift');
    for (const job of [
      ['download'],
      ['seed'],
      ['sequence', '--max', '9'],
      ['diagnose', '-n', '1MB'],
    ]) {
      const { code, text, stderr } = await getrnd(...job, '-d', path);
      expect([code, text + stderr]).toEqual([
        5,
        expect.stringMatching(/guessed as .*about 3\.\d+ bits/),
      ]);
      expect(stderr).toMatch(/getrnd assess.*--min-entropy.*full-entropy/);
    }
    for (const job of [
      ['download', '-n', '1MB', '--condition', 'full-entropy'],
      ['seed'],
      ['sequence', '--max', '9'],
    ])
      expect((await getrnd(...job, '-d', path, '--min-entropy', 4)).code).toBe(0);
  });

  test('by half a bit stops a download, and fails a diagnosis', async () => {
    const device = ['-d', 'emulator,seed=1,fault=half-a-bit-short'];
    const { code, stdout } = await getrnd('download', '-n', '10MB', ...device);
    expect([code, stdout.length < 1e6]).toEqual([5, true]);
    expect((await getrnd('diagnose', '-n', '2MB', ...device)).code).toBe(5);
  });

  test('from an unfiltered source is only reported', async () => {
    const flags = ['--source', 'noise1', '-n', '160kB', '--json'];
    const { code, stdout, stderr } = await getrnd(
      'download',
      '-d',
      'emulator,fault=echo',
      ...flags,
    );
    expect([code, stdout.length, stderr]).toEqual([
      0,
      160_000,
      expect.stringContaining('37 places back'),
    ]);
  });
});

describe.concurrent('the margin', () => {
  const device = ['-d', 'emulator,seed=1,fault=few-values', '--min-entropy', '5'];
  const margin = { claim: 5, recent: expect.closeTo(6.05, 1), worst: expect.closeTo(6.05, 1) };
  const text = /at most 6\.\d\d bits a byte .* claim of 5;\san upper bound, not proof/;

  test.for(['download', 'diagnose'])('is shown by %s', async (command) => {
    const run = (...more: string[]) => getrnd(command, ...device, '-n', '2MB', ...more);
    const [plain, json] = [await run('--verbose'), await run('--json')];
    const isDownload = command === 'download';
    expect(isDownload ? plain.stderr : plain.text).toMatch(text);
    expect((isDownload ? summaryOf(json.stderr) : JSON.parse(json.text)).margin).toMatchObject(
      margin,
    );
  });

  test('is shown unasked by a download only when it is near the claim', async () => {
    const run = (claim: number) =>
      getrnd('download', ...device, '--min-entropy', claim, '-n', '2MB');
    const [far, near] = await Promise.all([run(5), run(5.8)]);
    expect([far.stderr.includes('Entropy'), near.stderr.includes('Entropy')]).toEqual([
      false,
      true,
    ]);
    const summary = near.stderr.slice(near.stderr.indexOf('Wrote')).split('\n');
    expect(Math.max(...summary.map((line) => line.length))).toBeLessThanOrEqual(80);
  });

  test('is shown by a server', async ({ onTestFinished }) => {
    const { ask, status, url } = await startServer({ onTestFinished }, ...device);
    await ask('/v1/bytes?n=2MB');
    expect((await status()).devices[0].margin).toMatchObject(margin);
    expect((await getrnd('status', '-d', url)).text).toMatch(text);
    expect((await ask('/metrics')).body.toString()).toMatch(
      /claim_bits\{.*\} 5\n[^]*recent_bits\{.*\} 6\.\d+\n[^]*worst_bits/,
    );
  });
});

describe.concurrent('a bad status', () => {
  const faults = (...list: string[]) => ['-d', ['emulator', ...list].join(',fault=')];

  test.for([[[]], [['--no-health-tests']], [['--source', 'noise1']]])(
    'is an alarm that -q does not hide, and the third in 100 fails, with %j',
    async ([flags]) => {
      const run = (...replies: number[]) =>
        getrnd(
          'download',
          '-q',
          '-n',
          '2MB',
          '--json',
          ...flags,
          ...faults(...replies.map((at) => `bad-status@${at}`)),
        );
      const { code, stderr } = await run(5, 50, 105);
      expect([code, summaryOf(stderr).alarms, stderr]).toEqual([
        0,
        3,
        expect.stringContaining('status 7'),
      ]);
      expect((await run(5, 50, 104)).code).toBe(5);
    },
  );

  test("counts together with the health tests' alarms", async () => {
    const device = faults('bad-status@3', 'alarm@9', 'bad-status@20');
    expect((await getrnd('download', '-n', '1MB', ...device)).code).toBe(5);
  });

  test('once is a warning from diagnose', async () => {
    const { code, text } = await getrnd('diagnose', '-n', '1MB', ...faults('bad-status@20'));
    expect([code, text]).toEqual([0, expect.stringContaining('Verdict: warn')]);
  });
});

test.concurrent.for([
  ['emulator', 'xorshift64', 'reversible'],
  ['emulator:tl200', 'none', 'biased'],
  ['emulator', 'none', undefined],
  ['emulator:tl200', 'sha256', undefined],
])(
  'a client of %s with %s is warned: %s',
  async ([device, conditioner, warning], { onTestFinished }) => {
    const { url, ask } = await startServer(
      { onTestFinished },
      '-d',
      device,
      '--condition',
      conditioner,
    );
    expect((await ask('/v1/bytes?n=1')).headers['getrnd-conditioner']).toBe(conditioner);
    const warnings = async (...flags: string[]) =>
      (await getrnd('download', '-q', '-d', url, '-n', '100kB', ...flags)).stderr.match(
        /reversible|biased/g,
      );
    expect(await warnings()).toEqual(warning ? [warning] : null);
    expect(await warnings('--condition', 'full-entropy')).toBeNull();
  },
);
