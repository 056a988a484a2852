import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../helpers/run.js';

const EXPORTED_TYPE = /^export (?:abstract )?(?:type|interface|class|enum) (\w+)/gm;

test('no two exported types share a name', () => {
  const source = join(ROOT, 'src');
  const files = readdirSync(source, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const filesByType = new Map<string, string[]>();
  for (const file of files) {
    for (const [, name] of readFileSync(join(source, file), 'utf8').matchAll(EXPORTED_TYPE))
      filesByType.set(name, [...(filesByType.get(name) ?? []), file]);
  }
  expect(filesByType.has('Device')).toBe(true);
  expect([...filesByType].filter(([, places]) => places.length > 1)).toEqual([]);
});
