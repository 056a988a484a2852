import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { nodesIn } from '../../../packaging/base-node.js';
import { fromNpm } from '../../../packaging/fetch.js';
import { test } from '../../helpers/test.js';

test('a package with the wrong hash is refused, and not kept', async () => {
  for (let attempt = 0; attempt < 2; attempt++)
    await expect(fromNpm('ms', '2.1.3', 'sha512-AAAA')).rejects.toThrow('does not have the hash');
});

test('--nodes names what is missing or unfit', async ({ folder }) => {
  expect(() => nodesIn(join(folder, 'none'))).toThrow('node-vVERSION-linux-x64');
  mkdirSync(join(folder, 'old/node-v22.19.0-linux-x64'), { recursive: true });
  expect(() => nodesIn(join(folder, 'old'))).toThrow('22.20 or a later 22');
  mkdirSync(join(folder, 'node-v22.20.0-linux-x64'));
  await expect(nodesIn(folder)('win-x64')).rejects.toThrow('v22.20.0-win-x64/node.exe is missing');
});
