import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { transformOf } from '../../src/analysis/numerics/fourier.js';
import { testRandomness } from '../../src/index.js';
import { noise } from '../helpers/reference.js';
import { getrnd } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const fromBits = (next: () => number) =>
  new Uint8Array(125_000).map(() => [...Array(8)].reduce((byte) => 2 * byte + next(), 0));
let state = 1;
const uniform = noise(2e6);

test.for([
  [
    'a shift register',
    'LinearComplexity',
    () => fromBits(() => (state = (state >>> 1) ^ (state & 1 ? 0xa3000000 : 0)) & 1),
  ],
  [
    "a congruential generator's low bytes",
    'FFT',
    () => new Uint8Array(125_000).map(() => (state = Math.imul(state, 1103515245) + 12345)),
  ],
  [
    'a bias of 1%',
    'Frequency',
    (at = 0) => fromBits(() => Number(uniform.readUInt16LE(2 * at++) < 0.505 * 65_536)),
  ],
  ['zeros', 'Rank', () => new Uint8Array(125_000)],
] as const)('%s fails %s', async ([, name, make]) => {
  expect((await testRandomness(make(), { suite: 'sts' })).failed).toContain(name);
});

test('streams need not end on a byte, and a test that cannot use them gives null', async () => {
  const bytes = noise(400);
  const bits = [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  const third = Buffer.from(
    bits
      .slice(2006, 3014)
      .match(/.{8}/g)
      .map((byte) => parseInt(byte, 2)),
  );
  const [all, one] = await Promise.all(
    [bytes, third].map((input) => testRandomness(input, { suite: 'sts', streamBits: 1003 })),
  );
  expect(all.sts.rows.map((row) => row.pValues[2])).toEqual(
    one.sts.rows.map((row) => row.pValues[0]),
  );
  expect(all.sts.rows.at(-1)).toMatchObject({
    pValues: [null, null, null],
    applicable: 0,
    uniformityP: null,
  });
});

test.for([60, 64, 77, 101])('a transform of %i points equals the definition', (length) => {
  const transform = transformOf(length);
  const points = noise(2 * length);
  transform.input.set(points);
  const result = transform.run();
  for (let k = 0; k < length; k++) {
    let re = 0;
    for (let at = 0; at < length; at++) {
      const angle = (2 * Math.PI * k * at) / length;
      re += points[2 * at] * Math.cos(angle) + points[2 * at + 1] * Math.sin(angle);
    }
    expect(result[2 * k]).toBeCloseTo(re, 7);
  }
});

test('the command judges a device, and writes a histogram for each test', async ({ folder }) => {
  const page = join(folder, 'sts.html');
  const { code, text } = await getrnd(
    ...'test --suite sts -d emulator,seed=1 --streams 10 --stream-bits 10000 --report'.split(' '),
    page,
  );
  expect([code, text]).toEqual([
    0,
    expect.stringMatching(/10 streams[^]*\/10 [^]*Universal does not apply/),
  ]);
  expect(readFileSync(page, 'utf8')).toContain('FFT: p-values');
});

test.for([
  ['--suite sts -n 1000', 'too few'],
  ['--suite sts --stream-bits 99', '100 to'],
  ['--suite sts --stream-bits 9999999', 'FFT'],
  ['--streams 2', '--suite sts'],
])('test %s is exit 2', async ([flags, said]) => {
  expect(await getrnd('test', '-d', 'emulator', ...flags.split(' '))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(said),
  });
});
