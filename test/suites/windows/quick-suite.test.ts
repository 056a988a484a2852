import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { DRIVE_C, windowsNode } from './wine.js';

/** These are slow, and only compute: no system could change their result. So does the campaign. */
const LEFT_OUT = [
  'predictors',
  'health',
  'estimators',
  'statistics',
  'findings',
  'causes',
  'raw-samples',
  'physical-flaws',
  'imports',
];

test('the quick suite passes', { timeout: 900_000 }, async () => {
  // Not through npm: Wine's cmd skips its shims, and succeeds having run nothing.
  const flags = '--project quick --reporter dot --reporter json --outputFile results.json'.split(
    ' ',
  );
  // By name, since vitest's --exclude does not reach into a project.
  const files = readdirSync('test', { recursive: true, encoding: 'utf8' })
    .filter((path) => /^\w+\/[\w-]+\.test\.ts$/.test(path))
    .filter((path) => !LEFT_OUT.includes(basename(path, '.test.ts')));
  const checkout = join(DRIVE_C, 'checkout');
  const { code, text, stderr } = await windowsNode(
    ['node_modules\\vitest\\vitest.mjs', 'run', ...files, ...flags],
    checkout,
  ).done;
  expect(code, text + stderr).toBe(0);
  const results = JSON.parse(readFileSync(join(checkout, 'results.json'), 'utf8'));
  console.log(`On Windows, ${results.numPassedTests} tests of the quick suite passed`);
  expect(results).toMatchObject({ numFailedTests: 0, numPendingTests: 0 });
  expect(results.numPassedTests).toBeGreaterThan(400);
});
