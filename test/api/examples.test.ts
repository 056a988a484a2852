import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test, vi } from 'vitest';
import * as library from '../../src/index.js';
import { ROOT } from '../helpers/run.js';

const AsyncFunction = (async () => {}).constructor;

function parse(file: string) {
  const text = readFileSync(join(ROOT, 'src', file), 'utf8');
  return ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true).statements;
}

const examplesOf = (node) =>
  ts
    .getJSDocTags(node)
    .filter(({ tagName }) => tagName.text === 'example')
    .map(({ comment }) => ts.getTextOfJSDocComment(comment));

const functions = parse('index.ts')
  .filter(({ isTypeOnly }) => !isTypeOnly)
  .flatMap(({ exportClause, moduleSpecifier }) =>
    exportClause.elements.map(({ name: { text: name } }) => {
      const statements = parse(moduleSpecifier.text.replace(/js$/, 'ts'));
      const overloads = statements.filter((statement) => statement.name?.text === name);
      return { name, examples: overloads.flatMap(examplesOf) };
    }),
  );

const methods = parse('api/types.ts')
  .flatMap(({ members = [] }) => members.filter(ts.isMethodSignature))
  .map((method) => ({ name: method.name.getText(), examples: examplesOf(method) }));

test('every export of the library is looked at, and so are the methods of a device', () => {
  expect(functions.map(({ name }) => name).sort()).toEqual(Object.keys(library).sort());
  expect(methods.map(({ name }) => name)).toContain('read');
});

test.for([...functions, ...methods])('$name has an example that runs', async ({ examples }) => {
  expect(examples).not.toEqual([]);
  for (const example of examples) {
    const device = await library.openDevice({ device: 'emulator:tl200', onNotice() {} });
    const scope = { ...library, device, console: { log: vi.fn() } };
    // It is compiled first, because Node 20 has no `await using`.
    const code = ts.transpile(`async function example() { ${example}\n}`, {
      target: ts.ScriptTarget.ES2022,
    });
    const run = new AsyncFunction(...Object.keys(scope), `${code}\nawait example();`);
    await run(...Object.values(scope)).finally(device.close);
  }
});
