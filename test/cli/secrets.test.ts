import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { isEven, noise } from '../helpers/reference.js';
import { getrnd, start, summaryOf, until } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const SEEDED = ['-d', 'emulator,seed=1'];
const UNEVEN = ['-d', 'emulator,seed=1,fault=few-values', '--min-entropy', '5'];
/** To open it would be exit 3. */
const ABSENT = ['-d', 'stream:absent', '--min-entropy', '4'];

function fileOf(folder: string, content: string | Buffer) {
  const file = join(folder, 'file.txt');
  writeFileSync(file, content);
  return file;
}

describe.concurrent('seed', () => {
  test('every format holds the same key, which no message shows', async () => {
    const run = (...flags: string[]) => getrnd('seed', ...SEEDED, '--bits', 264, ...flags);
    const { stdout: key, stderr } = await run('--format', 'bin', '--verbose');
    expect(key).toHaveLength(33);
    expect(stderr).not.toContain(key.toString('hex', 0, 6));
    expect((await run('--format', 'base64')).text).toBe(`${key.toString('base64')}\n`);
    expect(JSON.parse((await run('--json')).text)).toEqual({
      seed: key.toString('hex'),
      bits: 264,
      emulated: true,
    });
    expect((await run('--mix-system')).text).not.toContain(key.toString('hex', 0, 6));
  });

  test('a recording gives another key on each run, unless the system is left out', async () => {
    const play = (flags: string[]) => {
      const { child, done } = start(['seed', '-d', 'stream:-', '--min-entropy', '4', ...flags]);
      child.stdin.end(noise(99_000));
      return done;
    };
    const twice = async (...flags: string[]) => {
      const runs = await Promise.all([play(flags), play(flags)]);
      expect(runs.map(({ code }) => code)).toEqual([0, 0]);
      return new Set(runs.map(({ text }) => text)).size;
    };
    expect([await twice(), await twice('--no-mix-system')]).toEqual([2, 1]);
  });

  test('a second device changes the key', async () => {
    const withOther = (seed: number) =>
      getrnd('seed', ...SEEDED, '-d', `emulator:tl200,seed=${seed}`);
    const [one, two] = await Promise.all([withOther(2), withOther(3)]);
    expect([one.code, one.text === two.text]).toEqual([0, false]);
  });
});

describe.concurrent.for(['seed', 'password'])('%s -o', (command) => {
  test('writes a private file, and replaces it only with --force', async ({ folder }) => {
    const file = join(folder, 'key');
    const run = (...flags: string[]) => getrnd(command, '-d', 'emulator', '-o', file, ...flags);
    expect(await run()).toMatchObject({ code: 0, text: '' });
    const first = readFileSync(file, 'utf8');
    expect(first).toMatch(/^\w{22,}\n$/);
    if (process.platform !== 'win32') expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(await run()).toMatchObject({ code: 6, stderr: expect.stringContaining('--force') });
    expect(readFileSync(file, 'utf8')).toBe(first);
    expect((await run('--force')).code).toBe(0);
    expect(readFileSync(file, 'utf8')).not.toBe(first);
  });

  test('leaves the old file, and nothing else, if the device fails', async ({ folder }) => {
    const file = fileOf(folder, 'old');
    const result = await getrnd(command, '-d', 'emulator,fault=counter@3', '-o', file, '--force');
    expect(result).toMatchObject({ code: 5, text: '' });
    expect([readdirSync(folder), readFileSync(file, 'utf8')]).toEqual([['file.txt'], 'old']);
  });
});

describe.concurrent('a file that is not to be replaced', () => {
  /** Starts a command on a stream that has yet to send, and waits until its output is open. */
  async function startWaiting(folder: string, ...args: string[]) {
    const stream = ['-d', 'stream:-', '--min-entropy', '4', '-o', join(folder, 'file.txt')];
    const job = start([...args, ...stream]);
    job.child.stdin.write(noise(100));
    await until(() => readdirSync(folder).includes('file.txt.partial'));
    return job;
  }

  test.for([['seed'], ['download', '-n', '32', '--no-clobber']])(
    'is kept by %s, even if it appears meanwhile',
    async (args, { folder }) => {
      const { child, done } = await startWaiting(folder, ...args);
      const file = fileOf(folder, 'old');
      child.stdin.end(noise(99_000, 1));
      expect([(await done).code, readFileSync(file, 'utf8')]).toEqual([6, 'old']);
      expect(readdirSync(folder).length).toBe(args[0] === 'seed' ? 1 : 3);
    },
  );

  test('is refused before the device is opened', async ({ folder }) => {
    const args = ['download', ...ABSENT, '-o', fileOf(folder, 'old'), '--no-clobber'];
    expect((await getrnd(...args)).code).toBe(6);
  });
});

describe.concurrent('password', () => {
  test.for([
    [[], /^[A-Za-z0-9]{22}\n$/, 'It holds 130.9 bits'],
    [['--symbols', '--count', '2'], /^([!-~]{20}\n){2}$/, 'Each holds 131 bits'],
    [['--words'], /^([a-z-]+ ){9}[a-z-]+\n$/, '129.2 bits: 10 of 7,776 words'],
    [['--words', '4', '--separator', '.'], /^([a-z-]+\.){3}[a-z-]+\n$/, 'warning: under 64 bits'],
    [['--alphabet', 'a-z0-9'], /^[a-z0-9]{25}\n$/, '25 of 36 characters'],
    [
      ['--alphabet', 'abA1', '--each-class', '--length', '3'],
      /^(?=.*A)(?=.*1).*[ab].*\n$/,
      'It holds 3.5 bits',
    ],
    [['--alphabet', 'aa😀', '--bits', '70'], /^[a😀]{70}\n$/u, '70 of 2 characters'],
  ])('%j', async ([flags, pattern, said]) => {
    const { text, stderr } = await getrnd('password', ...SEEDED, ...flags);
    expect([text, stderr]).toEqual([expect.stringMatching(pattern), expect.stringContaining(said)]);
  });

  test('characters and words are even, on a source that is not', async () => {
    const characters = await getrnd('password', ...UNEVEN, '--count', 1000);
    expect(isEven([...characters.text.replaceAll('\n', '')], 62)).toBe(true);
    const words = await getrnd('password', ...UNEVEN, '--words', 40_000);
    expect(isEven(words.text.trim().split(' '), 7776)).toBe(true);
  });

  test.for([
    '\ufeff11111\tant\r\n\r\n11112\tbee\r\n11113\tcat\r\n11114\tant\r\n',
    'ant\n  bee \n\ncat\nbee',
    Buffer.from('\ufeff1-1 ant\r1-2 bee\r1-3 cat\r', 'utf16le'),
  ])('reads a list of three words (%#)', async (list, { folder }) => {
    const flags = ['--wordlist', fileOf(folder, list), '--json'];
    const { passwords, bits } = JSON.parse((await getrnd('password', ...SEEDED, ...flags)).text);
    expect([new Set(passwords[0].split(' ')), bits]).toEqual([
      new Set(['ant', 'bee', 'cat']),
      128.3,
    ]);
  });

  test('takes each word as it is spelt', async ({ folder }) => {
    const words = ['10,000', '20,000', 'می\u200cروم'];
    const list = words.map((word, at) => `1111${at} ${word}\n`).join('');
    const { text } = await getrnd('password', ...SEEDED, '--wordlist', fileOf(folder, list));
    expect(new Set(text.trim().split(' '))).toEqual(new Set(words));
  });
});

describe.concurrent('draws', () => {
  test('dice repeat, and are even', async () => {
    const flags = ['--max', 6, '--count', 60_000, '--with-replacement'];
    const faces = (await getrnd('sequence', ...UNEVEN, ...flags)).text.trim().split(' ');
    const pairs = faces.flatMap((face, at) => (at % 2 ? [] : face + faces[at + 1]));
    expect([[...new Set(faces)].sort().join(''), isEven(pairs, 36)]).toEqual(['123456', true]);
  });

  test('--mix-system changes a seeded draw and download', async () => {
    for (const args of [
      ['sequence', '--max', 52],
      ['download', '-n', 32, '--format', 'hex'],
    ]) {
      const runs = [[], ['--mix-system']].map((flag) => getrnd(...args, ...SEEDED, ...flag));
      const [plain, mixed] = await Promise.all(runs);
      expect([mixed.text.length, mixed.text === plain.text]).toEqual([plain.text.length, false]);
    }
  });
});

test.concurrent.for([
  ['seed --bits 136 --format bip39', 'BIP-39 takes'],
  ['seed --bits 65544', '65536'],
  ['password --alphabet aaa', 'two different'],
  ['password --alphabet [:alnum:]', 'classes such as [:alnum:]'],
  ['password --each-class --length 2', 'at least 3'],
  ['password --each-class --words', 'cannot be used with'],
  ['password --length 0', 'number of characters'],
  ['password --words 5 --length 9', 'cannot be used with'],
  ['password --wordlist FILE', 'line 2 of'],
  ['sequence --max 6 --with-replacement', 'needs a count'],
  ['shuffle FILE --count 3', '1 to 2'],
  ['shuffle missing.txt', 'cannot read'],
  ['download --mix-system --no-health-tests', 'hide a dead device'],
  ['download --mix-system --source noise1', 'hide a dead device'],
])('%s is exit 2 before the device is opened', async ([line, cause], { folder }) => {
  const file = fileOf(folder, 'one\ntwo words\n');
  const args = line.split(' ').map((arg) => (arg === 'FILE' ? file : arg));
  const { code, text, stderr } = await getrnd(...args, ...ABSENT);
  expect([code, text, stderr]).toEqual([2, '', expect.stringContaining(cause)]);
});

describe.concurrent('results that can be filed', () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const time = expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/);
  const devices = [{ model: 'SwiftPro', version: 'V2.0', serial: 'EMULATOR5', emulated: true }];

  test.for(['download', 'diagnose'])('%s names its device', async (command) => {
    const { text, stderr } = await getrnd(command, ...SEEDED, '-n', '40kB', '--json');
    const { about } = command === 'download' ? summaryOf(stderr) : JSON.parse(text);
    expect(about).toEqual({ version, time, devices, source: 'combined', conditioner: 'none' });
  });

  test.for(['test', 'assess'])('%s names the decoded bytes', async (command, { folder }) => {
    const [bytes, report] = [noise(4000), join(folder, 'report.html')];
    const flags = ['-n', 3000, '--json', '--report', report];
    const { text } = await getrnd(command, fileOf(folder, bytes.toString('hex')), ...flags);
    const sha256 = createHash('sha256').update(bytes.subarray(0, 3000)).digest('hex');
    expect(JSON.parse(text).about).toEqual({ version, time, devices: [], sha256 });
    expect(readFileSync(report, 'utf8')).toMatch(new RegExp(`getrnd ${version} at [^]*${sha256}`));
  });
});
