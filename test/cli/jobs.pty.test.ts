import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { condition, keyOf } from '../helpers/reference.js';
import { getrnd, shell, start } from '../helpers/run.js';
import { test } from '../helpers/test.js';

describe.concurrent('power profiles', () => {
  test('a TL reports its own, and stores one as a binary byte', async ({ plug }) => {
    const rig = await plug('tl200', '--profile', '2');
    expect(await getrnd('get-profile', '-d', rig.path)).toMatchObject({
      text: '2\n',
      stderr: expect.stringContaining('1,080 kbit/s, at most 80 mA'),
    });
    const { code, stderr } = await getrnd('set-profile', 5, '-d', rig.path);
    expect([code, [...rig.commands().at(-1)]]).toEqual([0, [0x77, 5]]);
    expect(stderr).toContain('power cycle');
  });

  test('a SwiftRNG takes a digit', async ({ plug }) => {
    const rig = await plug('swiftrng');
    const { text } = await getrnd('set-profile', 0, '-d', rig.path, '--json');
    expect([JSON.parse(text), rig.letters()]).toEqual([
      { profile: 0, needsPowerCycle: false, emulated: true },
      'mvs0',
    ]);
  });

  test.for([
    ['tl200', 'set-profile 0', '1 to 5'],
    ['tl100', 'set-profile 6', '1 to 5'],
    ['tl200', 'set-profile -1', '-1'],
    ['tl200', 'set-profile 2.5', '"2.5"'],
    ['swiftrng', 'set-profile 10', '0 to 9'],
    ['swiftrng', 'get-profile', 'cannot report'],
    ['swiftrng-pro', 'set-profile 2', 'no power profiles'],
  ])('%s: %s is exit 2, and nothing is sent', async ([model, line, reason], { plug }) => {
    const rig = await plug(model);
    const { code, stderr } = await getrnd(...line.split(' '), '-d', rig.path);
    expect([code, stderr]).toEqual([2, expect.stringContaining(reason)]);
    expect(rig.letters()).toMatch(/^(mvs)?$/);
  });
});

describe.concurrent('sequence', () => {
  const parse = (text: string) =>
    text
      .trimEnd()
      .split('\n')
      .map((line) => line.split(' ').map(Number));
  const sorted = (numbers: number[]) => numbers.toSorted((a, b) => a - b);
  const range = (min: number, count: number) => Array.from({ length: count }, (_, i) => min + i);

  test.for([
    ['swiftrng', []],
    ['tl200', ['--on-device']],
  ] as const)('%s %s gives one permutation a line', async ([model, flags], { plug }) => {
    const rig = await plug(model);
    const args = ['--min', -5000, '--max', 4999, '--repeat', 3, '-d', rig.path, ...flags];
    const lines = parse((await getrnd('sequence', ...args)).text);
    expect(lines.map(sorted)).toEqual([0, 1, 2].map(() => range(-5000, 10_000)));
    expect(new Set(lines.map(String)).size).toBe(3);
    expect(rig.letters().endsWith('xlll')).toBe(flags.length > 0);
  });

  test('--json holds the same numbers', async () => {
    const args = [
      'sequence',
      '-d',
      'emulator,seed=1',
      '--max',
      '1e15',
      '--count',
      9000,
      '--repeat',
      2,
    ];
    const { sequences, ...rest } = JSON.parse((await getrnd(...args, '--json')).text);
    expect(rest).toEqual({ min: 1, max: 1e15, count: 9000, emulated: true });
    expect(sequences).toEqual(parse((await getrnd(...args)).text));
  });

  test('an uneven source gives even numbers', async () => {
    const { text } = await getrnd(
      'sequence',
      '-d',
      'emulator,seed=1,fault=uneven',
      '--max',
      256,
      '--count',
      1,
      '--repeat',
      5000,
    );
    expect(new Set(parse(text).flat()).size).toBe(256);
  });

  test('a closed pipe ends endless repeats', async () => {
    const { code, text } = await shell(
      'getrnd sequence -d emulator --max 6 --repeat 1e12 | head -1',
    );
    expect([code, text.length]).toEqual([0, 12]);
  });

  test.for([
    ['bad-shuffle', ['--on-device']],
    ['constant', ['--on-device']],
    ['stuck-bit', []],
  ] as const)('%s %s is exit 5', async ([fault, flags]) => {
    const result = await getrnd(
      'sequence',
      '-d',
      `emulator:tl200,fault=${fault}`,
      '--max',
      9,
      ...flags,
    );
    expect(result).toMatchObject({ code: 5, text: '' });
  });
});

describe.concurrent('seed', () => {
  test.for([
    ['swiftrng-pro', 256, 7],
    ['tl200', 256, 6],
    ['tl200', 8, 6],
    ['swiftrng', 1032, 6],
  ] as const)(
    '%s, %i bits, comes from a whole reply and unconditioned bytes at a claim of %i',
    async ([model, bits, claim], { plug }) => {
      const rig = await plug(model);
      const { text } = await getrnd('seed', '--bits', bits, '-d', rig.path, '--no-mix-system');
      const [, whole, next] = rig.replies();
      expect(text).toBe(`${keyOf([whole], next, bits, claim).toString('hex')}\n`);
    },
  );

  test('a dead source gives none', async () => {
    expect(await getrnd('seed', '-d', 'emulator,fault=counter')).toMatchObject({
      code: 5,
      text: '',
    });
  });
});

describe.concurrent('diagnose', () => {
  async function diagnose(rig, ...flags: string[]) {
    const { code, text, stderr } = await getrnd('diagnose', '-d', rig.path, '--json', ...flags);
    const { checks, verdict } = JSON.parse(text);
    const having = (wanted: string) =>
      checks.filter(({ status }) => status === wanted).map(({ name }) => name);
    return { code, stderr, verdict, checks, having };
  }

  test.for([
    ['swiftrng-pro', [], [], /^mvsdf<+>+x+$/],
    ['swiftrng', [], ['self-test'], /^mvsf<+>+x+$/],
    [
      'swiftrng-le',
      ['--firmware', '1.1'],
      ['self-test', 'device histograms', 'noise source 1', 'noise source 2'],
      /^mvsx+$/,
    ],
    ['tl200', ['--pace'], ['self-test', 'device histograms'], /^mvsr+x+$/],
  ] as const)(
    'a sound %s passes, and says what it skipped',
    async ([model, flags, skipped, sent], { plug }) => {
      const rig = await plug(model, ...flags);
      const { code, verdict, having } = await diagnose(rig, '-n', '300kB');
      expect([code, verdict, having('skipped')]).toEqual([0, 'pass', skipped]);
      expect(rig.letters()).toMatch(sent);
    },
  );

  test.for([
    ['swiftrng', 1, 2],
    ['swiftrng-pro', 2, 1],
  ] as const)('a %s with source %i dead has it named', async ([model, dead, sound], { plug }) => {
    const { code, stderr, having } = await diagnose(
      await plug(model, '--fault', `dead-noise${dead}`),
      '-n',
      '100kB',
    );
    expect([code, stderr]).toEqual([5, expect.stringMatching(`error: .*noise source ${dead}`)]);
    expect(having('pass').filter((name) => name.includes(`source ${sound}`))).toHaveLength(3);
    expect(having('fail').filter((name) => name.includes(`source ${dead}`))).toHaveLength(3);
    expect(having('fail').includes('self-test')).toBe(model === 'swiftrng-pro');
  });

  test("SHA-256 does not hide an old unit's fault", async ({ plug }) => {
    const rig = await plug('swiftrng', '--firmware', '1.0', '--fault', 'constant');
    const { code, having } = await diagnose(rig, '-n', '100kB');
    expect([code, having('fail')]).toEqual([5, ['health tests', 'entropy']]);
  });

  test('--sweep times each profile, and ends at 9', async ({ plug }) => {
    const rig = await plug('swiftrng');
    const { having } = await diagnose(rig, '--sweep', '-n', '32kB');
    expect(having('measured').filter((name) => name.includes('profile'))).toHaveLength(10);
    expect(rig.letters().replace(/\D/g, '')).toBe('0123456789');
  });

  test('the text draws the histograms', async () => {
    const { text } = await getrnd('diagnose', '-d', 'emulator,seed=1', '-n', '1MB');
    expect(text.match(/│█{64}/g).length).toBeGreaterThanOrEqual(4);
    expect(text).toMatch(/\(emulated\)[^]*Verdict: pass\n$/);
  });
});

describe.concurrent("the vendor's flags", () => {
  const vendor = (line: string, { path }) =>
    start(line.split(' '), { env: { ...process.env, GETRND_DEVICE: path } }).done;

  test.for([
    ['swiftrng', '', 'sha256', /^mvs9x+$/],
    ['swiftrng', ' -ppn 0 -dpp', 'none', /^mvs0x+$/],
    ['swiftrng-pro', ' -ppm SHA512 -dpp', 'none', /^mvsx+$/],
    ['swiftrng', ' -dpp -ppm SHA512', 'none', /^mvs9x+$/],
    [
      'tl200',
      ' --power-profile-number 2 --post-processing-method xorshift64',
      'xorshift64',
      /^mvsx+$/,
    ],
  ] as const)('%s: -dd%s', async ([model, flags, conditioner, sent], { plug }) => {
    const rig = await plug(model);
    const { stdout } = await vendor(`-dd -fn STDOUT -nb 64000${flags}`, rig);
    const expected = condition(conditioner, Buffer.concat(rig.replies().slice(1)), 7);
    expect([stdout.length, stdout.equals(expected.subarray(0, 64_000))]).toEqual([64_000, true]);
    expect(rig.letters()).toMatch(sent);
  });

  test('-fn writes a file, and -dst warns', async ({ plug, folder }) => {
    const file = join(folder, 'rnd.bin');
    const { stderr } = await vendor(
      `--download-data -nb 12 -dst -fn ${file}`,
      await plug('swiftrng'),
    );
    expect([readFileSync(file).length, stderr]).toEqual([
      12,
      expect.stringContaining('tests are off'),
    ]);
  });

  test('-ld prints a line a device', async ({ plug }) => {
    const { text } = await vendor('-ld', await plug('swiftrng', '--serial', 'A1'));
    expect(text).toMatch(/\{DevNum=\d DevModel=SwiftRNG DevVer=V1.2 DevS\/N=EMULATORA1\}\n$/);
  });
});
