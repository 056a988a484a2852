import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from '../helpers/run.js';

test('no source files import each other in a circle, types and dynamic imports included', () => {
  const source = join(ROOT, 'src');
  const importsOf = (file: string) =>
    ts
      .preProcessFile(readFileSync(join(source, file), 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => join(dirname(file), fileName.replace(/js$/, 'ts')));
  const cleared = new Set<string>();
  const visit = (file: string, path: string[]) => {
    expect(path, `a circle through ${file}`).not.toContain(file);
    if (cleared.has(file)) return;
    for (const next of importsOf(file)) visit(next, [...path, file]);
    cleared.add(file);
  };
  const files = readdirSync(source, { recursive: true }).filter((name) => name.endsWith('.ts'));
  for (const file of files) visit(file, []);
  expect(cleared.size).toBe(files.length);
});
