import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../helpers/run.js';

test('"npm ci --omit=dev" installs every optional dependency', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const optional = Object.keys(packages[''].optionalDependencies);
  expect(optional).toContain('koffi');
  expect(optional.filter((name) => packages[`node_modules/${name}`].dev)).toEqual([]);
});
