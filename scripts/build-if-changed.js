// Every test script builds first, so dist/ is left alone while it matches its inputs.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const FOLDERS = ['src', 'assembly', 'bin', 'scripts'];
const FILES = ['package.json', 'package-lock.json', 'tsconfig.json'];
const STAMP = 'dist/.inputs';

const paths = FOLDERS.flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
);
const hash = createHash('sha256').update(`${process.version} ${process.platform} ${process.arch}`);
for (const path of [...FILES, ...paths.sort()]) {
  if (statSync(path, { throwIfNoEntry: false })?.isFile())
    hash.update(`\0${path}\0`).update(readFileSync(path));
}
const inputs = hash.digest('hex');

if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== inputs) {
  await import('./build.js');
  writeFileSync(STAMP, inputs);
}
