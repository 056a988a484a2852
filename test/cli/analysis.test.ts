import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { blocksOf, noise } from '../helpers/reference.js';
import { getrnd, start } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const BYTES = noise(6000);
const BITS = [...BYTES].map((byte) => byte.toString(2).padStart(8, '0'));
const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

/** A result's JSON, less its time and its devices. */
function figuresOf({ text }) {
  const { about, ...figures } = JSON.parse(text);
  return { ...figures, sha256: about.sha256 };
}

function piped(input: Uint8Array | string, ...args: string[]) {
  const { child, done } = start(args);
  child.stdin.end(input);
  return done;
}

describe.concurrent('test and assess', () => {
  test('a file, stdin and a device give the same figures', async ({ folder }) => {
    const [file, device] = [join(folder, 'in.bin'), ['-d', 'emulator,seed=1', '-n', '30kB']];
    await getrnd('download', ...device, '-o', file);
    const figures = figuresOf(await getrnd('test', file, '--json'));
    expect(figures).toMatchObject({ bytes: 30_000, verdict: 'pass', fips: { blocks: 11 } });
    expect(figuresOf(await piped(readFileSync(file), 'test', '--json'))).toEqual(figures);
    expect(figuresOf(await getrnd('test', ...device, '--json'))).toEqual({
      ...figures,
      emulated: true,
    });
  });

  test.for([
    ['hex', 'hex', BYTES.toString('hex')],
    ['hex', 'UTF-16', utf16(BYTES.toString('hex').toUpperCase().replace(/.{64}/g, '$&\r\n'))],
    ['hex', 'hex', [...BYTES].map((byte) => `0x${byte.toString(16)}`).join(', ')],
    ['base64', 'base64', `\ufeff${BYTES.toString('base64').replace(/.{76}/g, '$&\r')}`],
    ['base64', 'base64', BYTES.toString('base64').replace(/.{71}/g, '$&\n')],
    ['decimal', 'decimal numbers', BYTES.join('\r\n')],
    ['bits', 'bits', BITS.join('\n')],
  ] as const)('%s is read as "%s", with or without its flag', async ([format, name, text]) => {
    const named = await piped(text, 'test', '-', '--json');
    expect([JSON.parse(named.text), named.stderr]).toMatchObject([
      { bytes: 6000, input: { format } },
      expect.stringContaining(name),
    ]);
    const [read, plain] = [
      await piped(text, 'test', '--input-format', format),
      await piped(BYTES, 'test'),
    ];
    expect([read.code, read.text]).toEqual([0, plain.text]);
  });

  test('bits are samples to assess, as text or packed in either order', async () => {
    const reversed = Buffer.from(BITS.map((bits) => parseInt([...bits].reverse().join(''), 2)));
    const runs = await Promise.all([
      piped(Buffer.from([...BITS.join('')].map(Number)), 'assess', '--json'),
      piped(BITS.join('\n'), 'assess', '--json', '--input-format', 'bits'),
      piped(BYTES, 'assess', '--json', '--input-format', 'packed'),
      piped(reversed, 'assess', '--json', '--input-format', 'packed', '--bit-order', 'lsb'),
    ]);
    expect(JSON.parse(runs[0].text)).toMatchObject({
      samples: 48_000,
      bitsPerSample: 1,
      hBitstring: null,
    });
    expect([
      new Set(runs.map((run) => JSON.stringify(figuresOf(run)))).size,
      runs[0].stderr,
    ]).toEqual([1, expect.stringContaining('million')]);
  });

  test.for([
    ['test', '', 'is empty'],
    [
      'test',
      utf16(
        [...BYTES].map((byte) => String.fromCharCode(byte < 176 ? byte : 0x24a0 + byte)).join(''),
      ),
      'PowerShell',
    ],
    ['test', BYTES.toString('utf8'), 'mangled into UTF-8'],
    ['test', 'Call me a generator. '.repeat(300), 'looks like text'],
    ['test --input-format decimal', '1\n2\n256\n', 'line 3: "256"'],
    ['test --input-format hex', 'ab\r\nc\x1bd', 'line 2: "c\\x1bd"'],
    ['test --input-format hex', 'abc def', 'odd number'],
    ['test --word-bits 12', BYTES, 'does not fit in 12 bits'],
    ['test --input-format base64', '-----BEGIN X-----\nAAAA\n', 'PEM armour'],
    [
      'test --input-format base64',
      blocksOf(BYTES.subarray(0, 3200), 32)
        .map((token) => token.toString('base64url'))
        .join('\n'),
      'lacks its = padding',
    ],
    ['test --condition sha256', BYTES, 'are for a device'],
    ['test .', '', 'is a folder'],
    ['test missing.bin', '', 'no such file'],
    ['assess', Buffer.alloc(5000, 7), 'single symbol'],
    ['assess', Buffer.alloc(10_000_001, BYTES), '10,000,000'],
    ['assess --bits-per-sample 4', BYTES, 'does not fit'],
  ] as const)('%s, case %#, is exit 2', async ([line, input, cause]) => {
    expect(await piped(input, ...line.split(' '))).toMatchObject({
      code: 2,
      text: '',
      stderr: expect.stringContaining(cause),
    });
  });

  test('piped input wins over GETRND_DEVICE', async () => {
    const env = { ...process.env, GETRND_DEVICE: 'emulator' };
    const { child, done } = start(['test', '-n', '5kB'], { env });
    child.stdin.end(Buffer.alloc(6000));
    expect(await done).toMatchObject({ code: 5, stderr: expect.stringContaining('stdin failed') });
  });

  test("under 2,504 bytes, ENT's figures come before the refusal", async () => {
    const { code, text, stderr } = await piped(BYTES.subarray(0, 2503), 'test');
    expect([code, text, stderr]).toEqual([
      2,
      expect.stringContaining('Chi-square'),
      expect.stringContaining('too few'),
    ]);
  });

  test.for(['test', 'assess'])(
    '%s draws a bell whole, with no band',
    async (command, { folder }) => {
      const page = join(folder, 'bell.html');
      await piped(
        BYTES.map((byte, at) => 96 + (byte & 31) + (BYTES.at(-at) & 31)),
        command,
        '--report',
        page,
      );
      const [histogram] = /<h2>Histogram[^]*?<\/svg>/.exec(readFileSync(page, 'utf8'));
      expect([/"out"|"band"/.test(histogram), histogram.match(/height="190"/g).length < 4]).toEqual(
        [false, true],
      );
    },
  );

  test('zeros fail, with no correlation to give', async () => {
    const { code, text } = await piped(Buffer.alloc(10_000), 'test', '--json');
    expect([code, JSON.parse(text)]).toMatchObject([
      5,
      { verdict: 'fail', ent: { entropy: 0, serialCorrelation: null } },
    ]);
  });

  test.for([
    ['', 0, true],
    [',fault=biased', 5, false],
  ] as const)("a device's own bytes%s are held to its claim", async ([fault, exit, supported]) => {
    const { code, text } = await getrnd(
      'assess',
      '-d',
      `emulator:swiftrng,seed=1${fault}`,
      '-n',
      '40kB',
      '--json',
    );
    expect([code, JSON.parse(text).claim]).toMatchObject([exit, { minEntropy: 6, supported }]);
  });

  test.for(['test', 'assess', 'diagnose'])(
    '%s --report writes one self-contained page',
    async (command, { folder }) => {
      const [file, page] = [join(folder, "a&'b.bin"), join(folder, 'report.html')];
      writeFileSync(file, BYTES);
      const subject =
        command === 'diagnose' ? ['-d', 'emulator,seed=1', '-n', '32kB'] : [file, '--bitmap'];
      expect((await getrnd(command, ...subject, '--report', page)).code).toBe(0);
      const html = readFileSync(page, 'utf8');
      for (const part of [
        'class="verdict"',
        'class="band"',
        'data:image/png',
        'Autocorrelation',
        'LZ78Y',
      ])
        expect(html).toContain(part);
      // A picture's base64 can spell anything.
      expect(html.replace(/;base64,[\w+/]+/g, '')).not.toMatch(/https?:|<script|NaN|a&'b/);
    },
  );

  test('a report estimates from the first million bytes, with no terminal too', async ({
    folder,
  }) => {
    const [file, page] = [join(folder, 'a.bin'), join(folder, 'report.html')];
    writeFileSync(file, noise(10_500_000));
    expect((await getrnd('test', file, '--report', page)).code).toBe(0);
    expect(readFileSync(page, 'utf8')).toContain('estimators, 1,000,000 samples');
  });

  test('a report never replaces its input', async ({ folder }) => {
    const file = join(folder, 'in.bin');
    writeFileSync(file, BYTES);
    expect([
      (await getrnd('test', file, '--report', file)).code,
      readFileSync(file).equals(BYTES),
    ]).toEqual([2, true]);
  });
});
