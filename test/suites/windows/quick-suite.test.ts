import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DRIVE_C, windowsNode } from './wine.js';

/** These are slow, and only compute: no system could change their result. */
const LEFT_OUT = [
  'campaign',
  'predictors',
  'health',
  'estimators',
  'statistics',
  'findings',
  'imports',
];

test('the quick suite passes', { timeout: 900_000 }, async () => {
  // Not through npm: Wine's cmd skips its shims, and succeeds having run nothing.
  const flags = '--project quick --reporter dot --reporter json --outputFile results.json'.split(
    ' ',
  );
  flags.push(...LEFT_OUT.flatMap((name) => ['--exclude', `**/${name}.test.ts`]));
  const checkout = join(DRIVE_C, 'checkout');
  const { code, text, stderr } = await windowsNode(
    ['node_modules\\vitest\\vitest.mjs', 'run', ...flags],
    checkout,
  ).done;
  expect(code, text + stderr).toBe(0);
  const results = JSON.parse(readFileSync(join(checkout, 'results.json'), 'utf8'));
  console.log(`On Windows, ${results.numPassedTests} tests of the quick suite passed`);
  expect(results).toMatchObject({ numFailedTests: 0, numPendingTests: 0 });
  expect(results.numPassedTests).toBeGreaterThan(400);
});
