import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeInput } from '../../src/analysis/input/read-input.js';
import { blocksOf, noise } from '../helpers/reference.js';

async function read(file: Buffer | string, options = {}, piece = 70_000) {
  async function* pieces() {
    for (let all = Buffer.from(file); all.length > 0; all = all.subarray(piece))
      yield all.subarray(0, piece);
  }
  const warnings = [];
  const parts = [];
  const { chunks, reading } = await decodeInput('f', pieces(), {
    bitOrder: 'msb',
    wants: 'bytes',
    warn: (text) => warnings.push(text),
    signal: new AbortController().signal,
    ...options,
  });
  for await (const chunk of chunks) parts.push(chunk);
  return { bytes: Buffer.concat(parts), reading, warnings };
}

const each = (write) => (bytes: Buffer) => [...bytes].map(write).join('\n');
const rows = (size, write) => (bytes: Buffer) =>
  blocksOf(bytes, size)
    .map((row, at) => write(row, at * size))
    .join('\n');
const pad = (value, radix, width) => value.toString(radix).padStart(width, '0');
const words = (row: Buffer, radix, width) =>
  blocksOf(row, 2)
    .map((word) => pad(word.readUInt16LE(), radix, width))
    .join(' ');
const pairs = (row: Buffer, between = ' ') => row.toString('hex').match(/../g).join(between);
const shown = (row: Buffer) => row.toString('latin1').replace(/[^ -~]/g, '.');

const FORMS = {
  decimal: each(String),
  wrapped: rows(16, (row) => row.join(' ')),
  oneLine: (bytes) => bytes.join(','),
  floats: each((byte) => byte.toExponential(6)),
  decimalCommas: each((byte, at) => `${at};${byte},0`),
  indexed: (bytes) => `sep=;\nindex;value\n${each((byte, at) => `${at};${byte}`)(bytes)}`,
  dated: each((byte, at) => `"2026-03-04 05:06:${pad(at % 60, 10, 2)}",${byte}`),
  labelled: each((byte) => `adc:${byte}`),
  timed: each((byte, at) => `09:15:00.${pad(at % 1000, 10, 3)} -> ${byte}`),
  pandas: (bytes) => `,0\n${each((byte, at) => `${at},${byte}`)(bytes)}`,
  ruled: (bytes) => `${[...Array(16).keys()]}\n${rows(16, (row) => row.join())(bytes)}`,
  timesLast: rows(16, (row, at) => `${row.join()},${at >> 5}`),
  signed: (bytes) => JSON.stringify([...new Int8Array(bytes)]),
  octal: rows(16, (row) => [...row].map((byte) => ` ${pad(byte, 8, 3)}`).join('')),
  octalWords: rows(16, (row) => ` ${words(row, 8, 6)}`),
  commented: (bytes) =>
    `int b[] = {\n${rows(8, (row, at) => `/* ${at} */ ${row.join('U, ')}U,`)(bytes)}\n};`,
  certutil: rows(16, (row, at) => `${pad(at, 16, 4)}\t${pairs(row)}   ${shown(row)}`),
  formatHex: rows(
    16,
    (row, at) =>
      `${pad(at, 16, 8)}   ${pairs(row)}  ${row.toString('latin1').replace(/[^ -~\xa1-\xff]/g, '.')}`,
  ),
  json: (bytes) => JSON.stringify(bytes),
  prettyJson: (bytes) => JSON.stringify([...bytes], null, 2),
  c: (bytes) =>
    `unsigned char b[] = {\n${rows(8, (row) => `  0x${pairs(row, ', 0x')},`)(bytes)}\n};\nunsigned int n = 1;`,
  hex: (bytes) => bytes.toString('hex').replace(/.{60}/g, '$&\n'),
  longHex: (bytes) => bytes.toString('hex'),
  colons: (bytes) => pairs(bytes, ':'),
  unpaddedHex: each((byte) => byte.toString(16)),
  unpaddedWords: rows(4, (row) => row.readUInt32BE().toString(16)),
  bits: each((byte) => pad(byte, 2, 8)),
  unpaddedBits: each((byte) => byte.toString(2)),
  base64: (bytes) => bytes.toString('base64').replace(/.{76}/g, '$&\n'),
  longBase64: (bytes) => bytes.toString('base64'),
  xxd: rows(
    16,
    (row, at) =>
      `${pad(at, 16, 8)}: ${row.toString('hex').match(/.{4}/g).join(' ')}  ${shown(row)}`,
  ),
  hexdump: rows(16, (row, at) => `${pad(at, 16, 8)}  ${pairs(row)}  |${shown(row)}|`),
  od: (bytes) =>
    `${rows(16, (row, at) => `${pad(at, 8, 7)} ${words(row, 8, 6)}`)(bytes)}\n${pad(bytes.length, 8, 7)}`,
  dieharder: (bytes) =>
    `type: d\ncount: 9\nnumbit: 32\n${rows(4, (row) => row.readUInt32LE())(bytes)}`,
};
const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(text, 'latin1'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  (text) => gzipSync(text),
];

test.for(Object.keys(FORMS))('a sample written as %s reads back', async (form) => {
  const styles = fc.tuple(
    fc.nat(),
    fc.constantFrom(2560, 2560, 2560, 51_200),
    fc.constantFrom('', 'value\n', '# bench 2\n\n', 'Rauschen für Gerät 7\n'),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.constantFrom('', '\n', '\n\n# the end\n'),
    fc.constantFrom(...ENCODINGS),
    fc.constantFrom(999, 70_000),
  );
  const readsBack = fc.asyncProperty(
    styles,
    async ([seed, size, title, lineEnd, end, encode, piece]) => {
      const bytes = noise(size, seed);
      const file = encode((title + FORMS[form](bytes) + end).replaceAll('\n', lineEnd));
      expect((await read(file, {}, piece)).bytes.equals(bytes)).toBe(true);
    },
  );
  await fc.assert(readsBack, { seed: 1, numRuns: 8, endOnFailure: true });
});

const BYTES = noise(2560);

const utf32 = (text: string) =>
  Buffer.from(Uint32Array.from(text, (letter) => letter.charCodeAt(0)).buffer);
const UNREADABLE = {
  'UTF-16LE with no mark': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-32LE': (text) => utf32(`\ufeff${text}`),
  'UTF-32BE': (text) => utf32(`\ufeff${text}`).swap32(),
  'UTF-32 with no mark': utf32,
};

test.for(Object.keys(UNREADABLE))('%s is refused, and never judged as binary', async (encoding) => {
  for (const form of ['decimal', 'hex', 'base64', 'xxd']) {
    await expect(read(UNREADABLE[encoding](FORMS[form](BYTES)))).rejects.toMatchObject({
      message: expect.stringContaining('is not text that getrnd can read'),
      hint: expect.stringContaining('Save it as UTF-8'),
    });
  }
});

test.for(['decimal', 'indexed', 'timed', 'hex', 'bits', 'base64', 'xxd', 'prettyJson'])(
  'a stray line in %s is named',
  async (form) => {
    for (const stray of ['sensor reset!', '# paused']) {
      const lines = FORMS[form](BYTES).split('\n');
      await expect(read(lines.toSpliced(29, 0, stray).join('\n'))).rejects.toThrow('line 30:');
    }
  },
);

const BIT_LINES = FORMS.bits(BYTES).replaceAll('\n', '').split('');
const withLine = (text: string, at: number, line: string) =>
  text
    .split('\n')
    .toSpliced(at - 1, 0, line)
    .join('\n');

test.for([
  ['a count over bits', `10000\n${BIT_LINES.join('\n')}`],
  ['a count under bits', `${BIT_LINES.map((bit) => `Bit: ${bit}\n`).join('')}Count: 20480`],
  ['settings', `Gain: 4\nChannel: 2\n${each((byte) => `Value: ${byte}`)(BYTES)}`],
  ['totals', `Rate,100\ni,v\n${each((byte, at) => `${at},${byte}`)(BYTES)}\nMean,127\nMax,255`],
  ['a title that is hex', `adc0\n${pairs(BYTES, '\n')}`],
  ['a time over hex', `12:00:00\n${rows(16, (row) => pairs(row))(BYTES)}`],
  ['a word under base64', `${FORMS.base64(BYTES)}\nDone`],
])('what only looks like samples is skipped, and told: %s', async ([, file]) => {
  const { bytes, reading } = await read(file);
  expect([bytes.equals(BYTES), reading.skipped.length > 0]).toEqual([true, true]);
});

const inTurn = (first: string, then: string) => (byte, at) => `${at < 2000 ? first : then}${byte}`;

test.for([
  inTurn('Mon 11:59 AM Value: ', 'Tue 12:00 PM Value: '),
  inTurn('11:59:59 a.m.,', '12:00:00 p.m.,'),
  inTurn('30 Sep 23:59 GMT,', '1 Okt 00:00 BST,'),
  inTurn('Thu, 31 Dec 2026 23:59:59 GMT;', 'Fri, 01 Jan 2027 00:00:00 GMT;'),
  inTurn('31-Dec-2026,', '01-Jan-2027,'),
  (byte, at) => `${pad(0x9700 + at, 16, 4)},${byte}`,
])('what stands before the values may change as time does, case %#', async (line) => {
  expect((await read(each(line)(BYTES))).bytes).toEqual(BYTES);
});

test.for([
  (byte, at) => `Temp: ${BYTES.at(-at)} Value: ${byte}`,
  (byte, at) => `{"temp":${BYTES.at(-at)},"value":${byte}}`,
])('--column takes a label for a name, case %#', async (line) => {
  expect((await read(each(line)(BYTES), { column: 'value' })).bytes).toEqual(BYTES);
});

test.for([1, 0x44, 0x66, 0xff])('a source that sticks at %i is read whole', async (value) => {
  const bytes = Buffer.concat([BYTES, Buffer.alloc(6400, value)]);
  const log = rows(16, (row) => `12:00:00.123 -> ${pairs(row)}`);
  for (const write of [(same) => same, log, FORMS.decimal, FORMS.base64, FORMS.floats]) {
    const found = await read(write(bytes));
    expect([found.bytes.equals(bytes), found.warnings]).toEqual([true, []]);
  }
});

test.for([
  ['0.000e+00', '1.000e+00'],
  ['0E+00', '1E+00'],
  ['0', '1.0'],
])('%s and %s are bits', async (spellings) => {
  expect((await read(BIT_LINES.map((bit) => spellings[bit]).join('\n'))).bytes).toEqual(BYTES);
});

test('padded decimals are not octal for want of an 8', async () => {
  const bytes = Buffer.from(BYTES.map((byte, at) => (at === 900 ? 255 : byte % 8)));
  expect((await read(each((byte) => pad(byte, 10, 3))(bytes))).bytes).toEqual(bytes);
});

test.for([
  ['wrapped', '12 13'],
  ['hex', 'c0ffee'],
  ['base64', 'aZ09'],
])('a short line in the middle of %s is read, and named', async ([form, line]) => {
  expect((await read(FORMS[form](BYTES))).warnings).toEqual([]);
  const { warnings } = await read(withLine(FORMS[form](BYTES), 30, line));
  expect(warnings).toEqual([expect.stringContaining(`line 30: "${line}"`)]);
});

test('a rare value that is wider than the rest is still a number', async () => {
  const bytes = Buffer.from(BYTES.map((byte, at) => (at === 900 ? 200 : 64 + (byte % 64))));
  expect((await read(FORMS.unpaddedBits(bytes))).bytes).toEqual(bytes);
});

const TWO = each((byte, at) => `${byte},${BYTES.at(-at)}`)(BYTES);
/** `before` and `after` are chunks around the samples. */
function wav({
  coding = 1,
  channels = 1,
  bits = 8,
  before = [],
  after = [],
  size = BYTES.length,
  magic = 'RIFF',
} = {}) {
  const chunk = (id: string, body: Buffer, length = body.length) =>
    Buffer.concat([Buffer.from(id), new Uint8Array(Uint32Array.of(length).buffer), body]);
  const format = Buffer.from(
    Uint16Array.of(coding, channels, 48_000, 0, 48_000, 0, 1, bits).buffer,
  );
  const others = (chunks) => chunks.map(([id, body]) => chunk(id, body));
  return Buffer.concat([
    chunk(magic, Buffer.from('WAVE')),
    chunk('fmt ', format),
    ...others(before),
    chunk('data', BYTES, size),
    ...others(after),
  ]);
}
const npy = (type: string, more = '') =>
  Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\0v\0${`{'descr': '${type}', ${more}}`.padEnd(117)}\n`, 'latin1'),
    BYTES,
  ]);
const WIDE = rows(2, (row) => row.readUInt16LE())(BYTES);

test.for([
  ['two columns', TWO, /--column 1.*--input-format decimal/],
  ['wide numbers', WIDE, /--word-bits/],
  ['a first value that is missing', `value\nNaN\n${FORMS.decimal(BYTES)}`, /line 2/],
  ['a first row that is damaged', FORMS.indexed(BYTES).replace(/^0;.*/m, '0;'), /line 3/],
  ['an empty cell', withLine(rows(16, (row) => row.join())(BYTES), 30, '1,,3'), /line 30.*lacks/],
  [
    "an empty cell that ends an array's line",
    withLine(FORMS.prettyJson(BYTES), 30, '7,,'),
    /line 30.*lacks/,
  ],
  [
    'two values on every twentieth line',
    each((byte, at) => (at % 20 === 19 ? `${byte} 7` : byte))(BYTES),
    /line 20.*not one value/,
  ],
  ['another label', withLine(FORMS.labelled(BYTES), 30, 'temp:23'), /line 30.*--column 1/],
  [
    'channels in turn',
    each((byte, at) => `${at},${at % 9 ? 'noise' : 'temp'},${byte}`)(BYTES),
    /--column 3/,
  ],
  ...Object.entries({
    'JSON lines': (label, byte) => `{"sensor":"${label}","value":${byte}}`,
    'a table': (label, byte) => `${label},${byte}`,
    'a log with a tag': (label, byte) => `10:00:00 [${label}] value=${byte}`,
    'a log with the label last': (label, byte) => `${byte} ${label}`,
  }).flatMap(([name, line]) => [
    [
      `two channels in ${name}`,
      each((byte, at) => line(at % 10 === 9 ? 'temp' : 'rng', byte))(BYTES),
      /line 10: .*temp.* is not labelled "rng"/,
    ],
    [
      `one late row of another channel in ${name}`,
      each((byte, at) => line(at === 25_000 ? 'temp' : 'rng', byte))(noise(30_000)),
      /line 25001: .*temp.* is not labelled "rng"/,
    ],
  ]),
  [
    'a bad value under the usual label',
    withLine(each((byte) => `Value: ${byte}`)(BYTES), 30, 'Value: nan'),
    /line 30: "nan" is not a whole number/,
  ],
  [
    'two named values on each line',
    each((byte, at) => `{"temp":${BYTES.at(-at)},"value":${byte}}`)(BYTES),
    /column: 1 \(temp\), 2 \(value\)/,
  ],
  ['a word in base64', withLine(FORMS.base64(BYTES), 30, 'overflow'), /line 30/],
  ['two bits on a line', withLine(BIT_LINES.join('\n'), 30, '10'), /line 30/],
  ['two hex numbers run together', withLine(FORMS.unpaddedHex(BYTES), 30, 'a4f3'), /line 30/],
  [
    'a missing value among bytes',
    withLine(FORMS.decimal(BYTES.map((b) => b >> 1)), 30, '-1'),
    /line 30/,
  ],
  ['a rounded float', rows(4, (row) => row.readUInt32LE().toExponential(7))(BYTES), /lost its/],
  ['hex of 1-bit samples', FORMS.hex(Buffer.from(BYTES.map((byte) => byte & 1))), /hex.*bits/],
  ['words from od -An', rows(16, (row) => ` ${words(row, 16, 4)}`)(BYTES), /--word-bits 16.*hex/],
  ['a marker on each row', rows(16, (row) => `170,${row.join()}`)(BYTES), /"170" in column 1/],
  [
    'flips of a coin',
    BIT_LINES.map((bit) => 'HT'[bit])
      .join('')
      .replace(/.{80}/g, '$&\n'),
    /coin/,
  ],
  [
    'base32',
    FORMS.base64(BYTES)
      .toUpperCase()
      .replace(/[0189+/]/g, '2'),
    /base32 -d/,
  ],
  [
    'UUIDs',
    rows(16, (row) => row.toString('hex').replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'))(
      BYTES,
    ),
    /UUIDs/,
  ],
  [
    'a gzip with a hole',
    Buffer.concat([gzipSync(BYTES), Buffer.alloc(300_000), gzipSync(BYTES)]),
    /more follows/,
  ],
  ['a NumPy table by columns', npy('|u1', "'fortran_order': True"), /column by column/],
  ['stereo', wav({ channels: 2 }), /2 channels/],
  ['a WAV of floats', wav({ coding: 3, bits: 32 }), /floats/],
  [
    'a big-endian WAV',
    Buffer.from(`RIFX\0\0\0\0WAVEfmt \0\0\0\x10${BYTES.toString('latin1')}`, 'latin1'),
    /big-endian/,
  ],
  [
    'volts with a decimal comma',
    each((byte, at) => `${(at / 50).toFixed(2)};${(byte / 100).toFixed(2)}`.replaceAll('.', ','))(
      BYTES,
    ),
    /decimal comma/,
  ],
  [
    'an index and such volts',
    each((byte, at) => `${at}\t${(byte / 100).toFixed(2).replace('.', ',')}`)(BYTES),
    /decimal comma/,
  ],
  [
    'such volts alone',
    each((byte) => (byte / 1000).toFixed(3).replace('.', ','))(BYTES),
    /decimal comma/,
  ],
  [
    'an index and volts',
    each((byte, at) => `${at},${(byte / 100).toFixed(2)}`)(BYTES),
    /fractions/,
  ],
  [
    'bits and then bytes',
    Buffer.concat([noise(8000).map((byte) => byte & 1), BYTES]),
    /larger values later/,
  ],
  ['64-bit numbers', rows(8, (row) => row.readBigUInt64LE())(BYTES), /--word-bits 64/],
  ['32-bit numbers', rows(4, (row) => row.readUInt32LE())(BYTES), /--word-bits 32/],
  ['a NumPy array of floats', npy('<f8'), /NumPy array of <f8/],
  ['two arrays', `[${BYTES.join()}]\n[${BYTES.join()}]`, /follows the array/],
  [
    'a dump that lacks a line',
    FORMS.xxd(BYTES).split('\n').toSpliced(9, 1).join('\n'),
    /line 10.*offset/,
  ],
  [
    'a number that never ends',
    `${FORMS.decimal(noise(30_000))}\n${'1'.repeat(200_000)}`,
    /over 64 kB/,
  ],
  ['a cut gzip', gzipSync(BYTES).subarray(0, 2000), /damaged gzip/],
  ...Object.entries({
    unzip: '504b03041400',
    bzip2: '425a6839314159265359',
    xz: 'fd377a585a00',
    zstd: '28b52ffd0458015000',
  }).map(([tool, start]) => [
    tool,
    Buffer.concat([Buffer.from(start, 'hex'), BYTES]),
    new RegExp(`${tool} -`),
  ]),
] as [string, Buffer, RegExp][])('%s: refused', async ([, file, said]) => {
  const { message, hint } = await read(file).catch((error) => error);
  expect(`${message} ${hint}`).toMatch(said);
});

const TAG = [['LIST', Buffer.from('INFOISFT a recorder ')]];
const bitsOf = (bytes: Buffer) =>
  Buffer.from([...FORMS.bits(bytes).replace(/\s/g, '')].map(Number));
test.for([
  ['a gzip from macOS', gzipSync(BYTES).fill(19, 9, 10)],
  [
    'a coloured log',
    rows(4, (row, at) => `\x1b[0;32mI (${at}) rng: ${row.toString('hex')}\x1b[0m`)(BYTES),
  ],
  [
    'a log of hex with colons',
    rows(16, (row, at) => `${at} rng=${row.toString('hex').match(/../g).join(':')}`)(BYTES),
  ],
  ['coloured numbers', each((byte) => `\x1b[1m${byte}\x1b[m`)(BYTES)],
  ...['Готово', '完成', 'τέλος', '-----', '=====\nتم'].map((remark) => [
    remark,
    `${FORMS.hex(BYTES)}\n${remark}\n`,
  ]),
  ['one bit a byte', bitsOf(BYTES)],
  ["NumPy's booleans", Buffer.concat([npy('|b1').subarray(0, 128), bitsOf(BYTES)])],
  ['a WAV with other chunks', wav({ before: [['JUNK', Buffer.alloc(90_000)]], after: TAG })],
  ['a WAV of 16 bits', wav({ bits: 16 })],
  ['a WAV of unknown length', wav({ size: 2 ** 32 - 1 })],
  [
    'an RF64',
    wav({
      magic: 'RF64',
      size: 2 ** 32 - 1,
      before: [['ds64', Buffer.from(BigUint64Array.of(0n, 2560n, 0n).buffer)]],
      after: TAG,
    }),
  ],
])('%s gives its samples, in any pieces', async ([, file]) => {
  for (const piece of [61, 70_000])
    expect((await read(file, {}, piece)).bytes.equals(BYTES)).toBe(true);
});

const DIGITS = [...BYTES.toString('hex')];
const LONG = noise(30_000);
const marked = (mark: string, size = 2) =>
  rows(16, (row) =>
    blocksOf(row, size / 2)
      .map((group) => group.toString('hex'))
      .join(mark),
  );

test.for([
  ['a hex digit a line', DIGITS.join('\n')],
  ['hex digits in rows', rows(8, (row) => [...row.toString('hex')].join(' '))(BYTES)],
  ['hex digits in a column', `n,digit\n${DIGITS.map((digit, at) => `${at},${digit}`).join('\n')}`],
  ['hex digits in an array', `[${DIGITS.map((digit) => `0x${digit}`).join(', ')}]`],
  ...[...'._/-|'].map((mark) => [`pairs between ${mark}`, marked(mark)(BYTES)]),
  ['dotted fours', marked('.', 4)(BYTES)],
  ['dotted pairs under a date', `04.03.26\n${marked('.')(BYTES)}`],
  ['dotted pairs in a log', marked('.')(BYTES).replace(/^/gm, '12:00:00.12 -> ')],
])('%s are read as bytes', async ([, file]) => {
  const { bytes, warnings } = await read(file);
  expect([bytes.equals(BYTES), warnings]).toEqual([true, []]);
});

test('one long line of dotted hex is split between its pairs', async () => {
  expect((await read(pairs(noise(50_000), '.'))).bytes.equals(noise(50_000))).toBe(true);
});

test('a hex digit a line is a sample to assess, and two on a line are named', async () => {
  const { bytes } = await read(DIGITS.join('\n'), { wants: 'samples' });
  expect([...bytes]).toEqual(DIGITS.map((digit) => parseInt(digit, 16)));
  await expect(read(withLine(DIGITS.join('\n'), 30, 'a4'))).rejects.toThrow('line 30');
});

const JSON_LINES = each((byte, at) => `{"t":${at},"value":${byte}}`)(BYTES);

test.for([
  ['one line of hex', `${FORMS.longHex(BYTES)}a`],
  ['wrapped hex', `${FORMS.hex(BYTES)}a\n`],
  ['hex before a remark', `${FORMS.hex(BYTES)}a\nScript done\n`],
  ['spaced hex', `${marked(' ')(BYTES)}\na`],
  ['dotted hex', `${marked('.')(BYTES)}.a`],
  ['hex digits', `${DIGITS.join('\n')}\na`],
  [
    'hex in a log',
    `${rows(5, (row, at) => `${at} rng: ${row.toString('hex')}`)(BYTES)}\n2560 rng: a`,
  ],
  ['base64', `${BYTES.toString('base64')}Q`],
  ['a table', `${FORMS.indexed(BYTES)}\n2560;`],
  ['a JSON line within its key', `${JSON_LINES}\n{"t":2560,"va`],
  ['a JSON line within its value', `${JSON_LINES}\n{"t":2560,"value":1`],
  ['a quoted cell', `${each((byte, at) => `"${at}","${byte}"`)(BYTES)}\n"2560","1`],
  ['a dump', `${FORMS.xxd(BYTES)}\n00000a00: a`],
  ['an array', `[${BYTES.join(', ')},`],
  ['words', Buffer.concat([BYTES, Buffer.of(1)]), { wordBits: 16 }],
] as const)(
  '%s that is cut short is read up to the cut, with a warning',
  async ([, file, options]) => {
    const { bytes, warnings } = await read(file, options);
    expect([bytes.equals(BYTES), warnings]).toEqual([
      true,
      [expect.stringMatching(/cut short|left out/)],
    ]);
  },
);

test.for([
  ['hex', 'c0ffe'],
  ['indexed', '27;'],
  ['xxd', '000001d0: a'],
])('a cut line amid %s is an error', async ([form, line]) => {
  await expect(read(withLine(FORMS[form](BYTES), 30, line))).rejects.toThrow('line 30:');
});

test.for(['\r\r\n', '\n\r', '\r\r\r\n', '\r\n', '\r'])(
  'a line that ends in %j is one line',
  async (end) => {
    for (const form of ['decimal', 'hex']) {
      const file = `title\n\n${FORMS[form](BYTES)}\n`;
      const { bytes, reading } = await read(file.replaceAll('\n', end), {}, 61);
      expect([bytes.equals(BYTES), reading.skipped]).toEqual([true, ['lines 1 to 2, "title"']]);
      const broken = withLine(file, 80, 'sensor reset').replaceAll('\n', end);
      await expect(read(broken, {}, 7)).rejects.toThrow('line 80:');
    }
  },
);

describe('among several arrays', () => {
  const timed = (bytes: Buffer, step = 1) => ({
    rate: 50,
    'times in s': [...bytes.keys()].map((at) => at * step),
    bytes: [...bytes],
    spare: [1, 2, 3, 4, 5],
  });

  test.for([
    ['JSON', JSON.stringify(timed(BYTES)), BYTES],
    ['indented JSON', JSON.stringify(timed(BYTES, 0.02), null, 2), BYTES],
    ['JSON with long times', JSON.stringify(timed(LONG, 0.25)), LONG],
    [
      'C',
      `int t[] = {${[...BYTES.keys()]}};\nchar bytes[2560] = {\n0x${pairs(BYTES, ', 0x')}};`,
      BYTES,
    ],
  ] as const)('in %s, --column picks one by its name or number', async ([, file, bytes]) => {
    for (const column of ['Bytes', '2'])
      expect((await read(file, { column }, 999)).bytes.equals(bytes)).toBe(true);
    await expect(read(file)).rejects.toMatchObject({ hint: expect.stringContaining('--column') });
    await expect(read(file, { column: 'noise' })).rejects.toThrow('"noise" names no array');
  });

  test('a name that comes twice is refused', async () => {
    const file = JSON.stringify({ a: { bytes: [...LONG] }, b: { bytes: [...BYTES] } });
    await expect(read(file, { column: 'bytes' })).rejects.toThrow('names two arrays');
  });

  test("one in a table's title leaves --column to the table", async () => {
    const { bytes } = await read(`{"range": [0, 127, 255]}\n${TWO}`, { column: '1' });
    expect(bytes).toEqual(BYTES);
  });
});

const SHARES = [...BYTES].map((byte) => byte / 256);
test.for([
  ['an array', JSON.stringify({ count: 2560, values: SHARES }), {}],
  ['a named array', JSON.stringify({ values: SHARES }), { column: 'values' }],
  ['a list', SHARES.join('\n'), {}],
  ['one line', SHARES.join(' '), {}],
  ['exponents', SHARES.map((share) => share.toExponential(6)).join('\n'), {}],
  ['a chosen column', each((byte, at) => `${byte},${SHARES[at]}`)(BYTES), { column: '2' }],
] as const)('fractions in %s are called fractions', async ([, file, options]) => {
  await expect(read(file, options)).rejects.toThrow(/^f holds fractions, such as/);
});

test.for([
  [
    `n,noise,heat\n${each((byte, at) => `${at},255,${byte}`)(BYTES)}`,
    /2 \(noise\) is constant.*3 \(heat\)/,
  ],
  [
    each((byte) => `heat: ${byte} noise: 0`)(BYTES),
    /4 \(noise\) is constant.*column 2 \(heat\);.*--column 4/,
  ],
] as const)('a constant column that is passed over is named, case %#', async ([file, warning]) => {
  expect((await read(file)).warnings).toEqual([expect.stringMatching(warning)]);
});

test("a WAV's own width decides what a sample is", async () => {
  const { bytes } = await read(wav({ bits: 32 }), { wants: 'samples' });
  expect(bytes).toEqual(BYTES.filter((_, at) => at % 4 === 0));
  await expect(read(wav({ bits: 32 }), { wordBits: 16 })).rejects.toThrow('32-bit samples');
});

test.for([
  ['a cut line of hex', `${FORMS.hex(BYTES)}\nabc\n${FORMS.hex(BYTES)}`, {}],
  ['two numbers run together', `${FORMS.decimal(BYTES)}\n123123\n5`, {}],
  ['a width that was given', `${WIDE}\n99999\n5`, { wordBits: 16 }],
])('no width is advised for %s', async ([, file, options]) => {
  const { message, hint } = await read(file, options).catch((error) => error);
  expect([message, hint]).toEqual([
    expect.stringContaining('line'),
    expect.not.stringContaining('--word-bits'),
  ]);
});

test('flags choose a column and a width', async () => {
  expect((await read(`a,b\n${TWO}`, { column: 'A' })).bytes).toEqual(BYTES);
  expect((await read(TWO, { format: 'decimal' })).bytes.length).toBe(5120);
  expect((await read(WIDE, { wordBits: 16 })).bytes).toEqual(BYTES);
  const adc = BYTES.map((byte, at) => (at % 2 ? byte & 15 : byte));
  expect((await read(adc)).warnings).toEqual([expect.stringContaining('--word-bits')]);
  expect((await read(adc, { wordBits: 12, wants: 'samples' })).bytes).toEqual(
    BYTES.filter((_, at) => at % 2 === 0),
  );
  await expect(read(adc, { wordBits: 10, wants: 'samples' })).rejects.toThrow('10 bits');
});

test("a dump's * repeats, and its last offset cuts the padding", async () => {
  const { bytes } = await read(`0000000 ${'0201 '.repeat(8)}\n*\n0000040 0403 0005\n0000043\n`);
  expect(bytes.toString('hex')).toBe(`${'0102'.repeat(32)}030405`);
});

test("an abort gets through while a dump's * expands", async () => {
  const file = `0000000 ${'0201 '.repeat(8)}\n*\n${pad(2 ** 30, 16, 8)}\n`;
  const controller = new AbortController();
  const options = {
    bitOrder: 'msb',
    wants: 'bytes',
    warn() {},
    signal: controller.signal,
  } as const;
  const { chunks } = await decodeInput('f', Readable.from([Buffer.from(file)]), options);
  const drain = async () => {
    // Like a signal's handler, this runs only if the event loop turns.
    for await (const chunk of chunks)
      if (chunk.length > 0) setImmediate(() => controller.abort(new Error('stopped')));
  };
  await expect(drain()).rejects.toThrow('stopped');
});

describe('binary', () => {
  test('loses its banner, unless it is named as bin', async () => {
    const log = Buffer.concat([Buffer.from('=~=~=~= terminal log 2026.03.04 =~=~=~=\r\n'), BYTES]);
    expect([(await read(log)).bytes, (await read(log, { format: 'bin' })).bytes]).toEqual([
      BYTES,
      log,
    ]);
  });

  const asSamples = { wants: 'samples' };
  const NARROW = [2, 256].map((values) => Buffer.from(BYTES.map((byte) => byte % values)));

  test.for([
    Buffer.from('Générateur aléatoire v1.2 — prêt à l’emploi\r\n'),
    Buffer.from('Rauschen für Gerät 7, bereit zum Senden\r\n', 'latin1'),
    Buffer.from('\x1b[0;32mI (312) main: TRNG ready, streaming now\x1b[0m\r\n'),
    Buffer.from('Avalanche noise generator v1.2 ready\r\n\r\n'),
    Buffer.from('\xff\0Avalanche noise generator v1.2 ready\r\n', 'latin1'),
    wav().subarray(0, 44),
    npy('|u1').subarray(0, 128),
  ])('loses the preface of case %#, however wide its samples', async (preface) => {
    for (const samples of NARROW)
      expect((await read(Buffer.concat([preface, samples]), asSamples)).bytes.equals(samples)).toBe(
        true,
      );
  });

  test.for([1, 30, 2570, 70_000])(
    'keeps later text, and names it, in pieces of %i',
    async (piece) => {
      const line = Buffer.from(
        '\nScript done on 2026-03-04 05:06:07+00:00 [COMMAND_EXIT_CODE="0"]\n',
      );
      for (const samples of NARROW) {
        const file = Buffer.concat([samples, samples, line, samples]);
        const { bytes, warnings } = await read(file, asSamples, piece);
        expect([bytes.equals(file), warnings]).toEqual([
          true,
          [expect.stringContaining('after 5,121 bytes')],
        ]);
      }
    },
  );

  test('in a gzip may be followed by zeros', async () => {
    expect((await read(Buffer.concat([gzipSync(BYTES), Buffer.alloc(300_000)]))).bytes).toEqual(
      BYTES,
    );
  });

  test('that is random is taken for nothing else, even where it begins as something else does', async () => {
    const starts = ['', '1f8b', '1f8b0800', 'fffe', 'feff', 'efbbbf', '504b', '425a68'];
    for (let seed = 0; seed < 900; seed++) {
      const file = Buffer.concat([
        Buffer.from(starts[seed % starts.length], 'hex'),
        noise(2560, seed),
      ]);
      const { bytes, reading, warnings } = await read(file);
      expect([bytes.equals(file), reading, warnings]).toEqual([true, undefined, []]);
    }
  });
});

test('a named format gives the same bytes, however its text is wrapped and cut', async () => {
  const styles = fc.tuple(
    fc.constantFrom('hex', 'base64', 'decimal', 'bits'),
    fc.constantFrom(30, 3000, 90_000),
    fc.constantFrom(17, 60, 71, 1e6),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.integer({ min: 50, max: 70_000 }),
  );
  const readsBack = fc.asyncProperty(styles, async ([format, size, width, lineEnd, piece]) => {
    const bytes = noise(size, piece);
    const whole =
      format === 'decimal'
        ? bytes.join(', ')
        : format === 'bits'
          ? FORMS.bits(bytes).replaceAll('\n', '')
          : bytes.toString(format);
    const text = whole
      .match(new RegExp(`.{1,${width}}${format === 'decimal' ? '\\S*' : ''}`, 'g'))
      .join(lineEnd);
    expect((await read(text, { format }, piece)).bytes.equals(bytes)).toBe(true);
  });
  await fc.assert(readsBack, { seed: 1, numRuns: 40, endOnFailure: true });
});

test('narrow samples are not taken for text', async () => {
  for (const values of [2, 4, 16, 64, 128]) {
    const samples = noise(4096).map((byte) => byte % values) as Buffer;
    expect(await read(samples, { wants: 'samples' })).toEqual({
      bytes: samples,
      reading: undefined,
      warnings: [],
    });
  }
});
