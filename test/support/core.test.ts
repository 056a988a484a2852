import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../helpers/run.js';

const CORE = join(ROOT, 'src/core');
const readme = readFileSync(join(CORE, 'README.md'), 'utf8');
const POLICY = readFileSync(join(ROOT, 'src/entropy/health/alarm-policy.ts'), 'utf8');
const files = readdirSync(CORE).map((name) => [name, readFileSync(join(CORE, name), 'utf8')]);

test('the core is short enough to audit', () => {
  const lines = files.flatMap(([, text]) => text.trimEnd().split('\n'));
  expect(lines.length).toBeLessThanOrEqual(1800);
});

test("the core's README names methods and tests that exist", () => {
  const tests = [...readme.matchAll(/`([\w/.-]+\.test\.ts)`: "([^"]+)"/g)];
  expect(tests.length).toBeGreaterThan(10);
  for (const [, file, title] of tests)
    expect(readFileSync(join(ROOT, 'test', file), 'utf8'), file).toContain(title);
  for (const [, owner, method] of readme.matchAll(/`([A-Z]\w+)\.(#?\w+)`/g)) {
    const texts = [...files.map(([, text]) => text), POLICY];
    const text = texts.find((each) => each.includes(`export class ${owner} `));
    expect(text, `${owner}.${method}`).toMatch(new RegExp(`\n  (async )?${method}[(]`));
  }
});
