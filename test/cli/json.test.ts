import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { jsonPieces, toJson } from '../../src/cli/terminal/json.js';
import { testRandomness } from '../../src/index.js';
import { noise } from '../helpers/reference.js';
import { BIN, startProgram } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const joined = (value: unknown) => [...jsonPieces(value)].join('');

test('the pieces of JSON make up the whole', () => {
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => {
      expect(joined(value)).toBe(toJson(value, 2));
    }),
  );
  const odd = {
    gone: undefined,
    time: new Date(0),
    list: [undefined, {}, { gone: undefined }, NaN],
  };
  expect(joined(odd)).toBe(toJson(odd, 2));
});

test('a long array comes in short pieces', () => {
  const value = { rows: [{ pValues: [...noise(100_001)] }] };
  expect(joined(value) === toJson(value, 2)).toBe(true);
  expect(Math.max(...[...jsonPieces(value)].map(({ length }) => length))).toBeLessThan(200_000);
});

test('the p-values of many streams are printed within a small heap', async ({ folder }) => {
  const [file, bytes] = [join(folder, 'in.bin'), noise(100_000)];
  writeFileSync(file, bytes);
  const flags = ['--suite', 'sts', '--stream-bits', '100', '--json'];
  const args = ['--max-old-space-size=32', BIN, 'test', file, ...flags];
  const { code, text, stderr } = await startProgram(process.execPath, args).done;
  expect(code, stderr).toBe(0);
  const { rows } = JSON.parse(text).sts;
  expect(new Set(rows.map(({ pValues }) => pValues.length))).toEqual(new Set([8000]));
  const { sts } = await testRandomness(bytes, { suite: 'sts', streamBits: 100, streams: 50 });
  expect(rows.map(({ pValues }) => pValues.slice(0, 50))).toEqual(
    sts.rows.map(({ pValues }) => pValues),
  );
});
