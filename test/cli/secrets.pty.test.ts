import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { noise } from '../helpers/reference.js';
import { start, until } from '../helpers/run.js';
import { test } from '../helpers/test.js';

test('a signal leaves no part of a key', async ({ folder }) => {
  const stream = ['-d', 'stream:-', '--min-entropy', '4'];
  const { child, done } = start(['seed', ...stream, '-o', join(folder, 'key')]);
  child.stdin.write(noise(100));
  await until(() => readdirSync(folder).includes('key.partial'));
  child.kill('SIGINT');
  expect([(await done).code, readdirSync(folder)]).toEqual([130, []]);
});
