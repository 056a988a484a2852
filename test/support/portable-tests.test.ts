import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';

const TESTS = join(import.meta.dirname, '..');
const FROM_BASH_4 = /&>>|\|& |;;&|\b(mapfile|readarray|coproc|declare -A|(?<!-)wait -n)\b/;

test("the quick suite's shell lines run in macOS's bash 3.2", () => {
  const files = readdirSync(TESTS, { recursive: true, encoding: 'utf8' }).filter(
    (name) => /^(?!suites).*\.ts$/.test(name) && basename(name) !== basename(import.meta.filename),
  );
  expect(files.length).toBeGreaterThan(50);
  expect(files.filter((name) => FROM_BASH_4.test(readFileSync(join(TESTS, name), 'utf8')))).toEqual(
    [],
  );
});
