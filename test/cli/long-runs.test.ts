import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { noise } from '../helpers/reference.js';
import { getrnd, start } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const said = (text: string) => expect.stringContaining(text);

async function piped(input: Uint8Array, ...args: string[]) {
  const { child, done } = start(args);
  child.stdin.end(input);
  return done;
}

describe.concurrent('test ends with a verdict', () => {
  test('after an unplug, on the whole streams so far', async () => {
    const flags = ['--suite', 'sts', '--streams', 100, '--stream-bits', 200_000, '--json'];
    const { code, text } = await getrnd(
      'test',
      '-d',
      'emulator:tl200,seed=1,fault=unplug@3',
      ...flags,
    );
    expect([code, JSON.parse(text)]).toMatchObject([
      4,
      { verdict: 'pass', stoppedBy: 'link', sts: { streams: 1 } },
    ]);
  });

  test('when a device fails before it has given 2,504 bytes', async () => {
    const flags = ['-d', 'stream:-', '--min-entropy', '4', '--json'];
    const { code, text } = await piped(noise(4096).fill(0, 2000), 'test', ...flags);
    const { findings, ...result } = JSON.parse(text);
    expect([code, result]).toMatchObject([
      5,
      { bytes: 1632, verdict: 'fail', stoppedBy: 'health-test' },
    ]);
    expect(findings).toContainEqual(
      expect.objectContaining({ kind: 'run', offset: 2000, beforeConditioner: true }),
    );
  });

  test('when a device reports a fault as it is opened', async () => {
    const { code, text } = await getrnd(
      'test',
      '-d',
      'emulator:tl200,fault=lasting-bad-status',
      '--json',
    );
    expect([code, JSON.parse(text)]).toMatchObject([
      5,
      {
        bytes: 0,
        verdict: 'fail',
        stoppedBy: 'health-test',
        findings: [{ message: said('status 7') }],
      },
    ]);
  });
});

test('--watch judges at each doubling, and stops at the first failure', async () => {
  const bytes = noise(600_000).fill(0, 200_000, 200_100);
  const { code, text } = await piped(bytes, 'test', '--watch', '--json');
  const sha256 = createHash('sha256').update(bytes.subarray(0, 262_144)).digest('hex');
  expect([
    code,
    text
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ]).toMatchObject([
    5,
    [
      { bytes: 65_536, verdict: 'pass' },
      { bytes: 131_072, verdict: 'pass' },
      { bytes: 262_144, verdict: 'fail', findings: [{ kind: 'run' }], about: { sha256 } },
    ],
  ]);
});

describe.concurrent('several files', () => {
  const runOn = (folder: string, files: Record<string, Uint8Array | string>, ...args: string[]) => {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    return start(args, { cwd: folder }).done;
  };

  test('get a row each from test, and the gravest exit code', async ({ folder }) => {
    const files = { good: noise(5000), stuck: noise(5000).fill(0, 100, 200) };
    const { code, text } = await runOn(folder, files, 'test', 'stuck', 'absent', 'good');
    expect([code, text.split('\n').slice(1, 4)]).toEqual([
      5,
      [
        expect.stringMatching(/^stuck +5,000 +fail +100 bytes/),
        expect.stringMatching(/^absent .*cannot read absent/),
        expect.stringMatching(/^good +5,000 +pass$/),
      ],
    ]);
  });

  test('get an entry each from assess', async ({ folder }) => {
    const files = { empty: '', good: noise(2000) };
    const { code, text } = await runOn(folder, files, 'assess', 'empty', 'good', '--json');
    expect([code, JSON.parse(text)]).toMatchObject([
      2,
      [
        { file: 'empty', error: 'empty is empty' },
        { file: 'good', samples: 2000, advice: { window: 512 } },
      ],
    ]);
  });

  test('of text are cut to the shortest restart, and drawn by place', async ({ folder }) => {
    const files = Object.fromEntries(
      Array.from({ length: 20 }, (_, at) => [
        `boot${at}.csv`,
        ['reading', ...noise(120 - at, `boot ${at}`).fill(99, 0, 3)].join('\r\n'),
      ]),
    );
    const flags = ['--restart', '--min-entropy', '6', '--report', 'page.html'];
    const { code, text, stderr } = await runOn(
      folder,
      files,
      'assess',
      ...flags,
      ...Object.keys(files),
    );
    expect([code, stderr]).toEqual([5, said('cut to the 101 samples of the shortest, boot19.csv')]);
    expect(text).toMatch(/use --skip 3[^]*NIST asks for 1,000/);
    const page = readFileSync(join(folder, 'page.html'), 'utf8');
    // Three weak places, in the chart of the start and in that of all places.
    expect([page.match(/<rect class="out"/g).length, page.includes('<img')]).toEqual([6, false]);
  });
});

test.for([
  [['--min-entropy', '4', '--restarts', '30'], 'do not make 30 restarts'],
  [[], 'needs --min-entropy'],
  [['--min-entropy', '4', '-d', 'emulator'], 'no restart'],
] as const)('assess --restart refuses %s', async ([flags, message]) => {
  const result = await piped(noise(2000), 'assess', '--restart', ...flags);
  expect(result).toMatchObject({ code: 2, stderr: said(message) });
});
