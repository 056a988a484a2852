import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { start } from '../../helpers/run.js';

describe.each(['', '1'])('with GETRND_NO_WASM=%s', (GETRND_NO_WASM) => {
  test.for(['e', 'pi', 'sha1', 'sqrt2', 'sqrt3'])(
    "%s has the reference's p-values",
    async (name) => {
      expect(process.env.STS_SAMPLES, 'STS_SAMPLES names no folder').toBeTruthy();
      const path = join(process.env.STS_SAMPLES, name);
      const env = { ...process.env, GETRND_NO_WASM };
      const { code, text } = await start(['test', '--suite', 'sts', '--json', `${path}.bin`], {
        env,
      }).done;
      const expected = readFileSync(`${path}.txt`, 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(' '));
      expect([code, expected.length]).toEqual([0, 188]);
      expect(
        JSON.parse(text).sts.rows.map(({ test, index, pValues }) => [test, index, pValues[0]]),
      ).toEqual(
        expected.map(([test, index, p]) => [
          test,
          +index,
          +p === 0 ? null : expect.closeTo(+p, 5.7),
        ]),
      );
    },
  );
});
