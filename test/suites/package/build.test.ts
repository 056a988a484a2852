import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { cautionsFor, NODE_VERSION, nodesIn } from '../../../packaging/base-node.js';
import { fromCondaForge, fromNpm } from '../../../packaging/fetch.js';
import { TARGETS } from '../../../packaging/targets.js';
import { shell } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';

test('a package with the wrong hash is refused, and not kept', async () => {
  for (let attempt = 0; attempt < 2; attempt++)
    await expect(fromNpm('ms', '2.1.3', 'sha512-AAAA')).rejects.toThrow('does not have the hash');
});

test('--nodes names what is missing or unfit', async ({ folder }) => {
  expect(() => nodesIn(join(folder, 'none'))).toThrow('node-vVERSION-linux-x64');
  mkdirSync(join(folder, 'old/node-v24.6.0-linux-x64'), { recursive: true });
  expect(() => nodesIn(join(folder, 'old'))).toThrow('24.7 or a later 24');
  mkdirSync(join(folder, 'node-v24.7.0-linux-x64'));
  await expect(nodesIn(folder)('win-x64')).rejects.toThrow('v24.7.0-win-x64/node.exe is missing');
});

test("a build from Node's own binaries has no caution until that Node is stale", () => {
  expect(cautionsFor(true, new Date('2028-01-01'))).toEqual([]);
  expect(cautionsFor(true, new Date('2028-05-01'))).toEqual([expect.stringContaining('stale')]);
});

test('the workflows pass actionlint, and a release has every system and the tested line of Node', async () => {
  const actionlint = join(await fromCondaForge('actionlint'), 'bin/actionlint');
  const { code, text, stderr } = await shell(`${actionlint} .github/workflows/*.yml`);
  expect([code, text + stderr]).toEqual([0, '']);
  const workflow = readFileSync('.github/workflows/release.yml', 'utf8');
  expect(workflow).toContain(`https://nodejs.org/dist/latest-v${parseInt(NODE_VERSION)}.x\n`);
  const systems = [...workflow.matchAll(/systems: (.*)/g)].flatMap(([, names]) => names.split(' '));
  expect(systems).toEqual(TARGETS.map(({ name }) => name));
});
