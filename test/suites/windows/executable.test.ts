import * as fs from 'node:fs';
import { join } from 'node:path';
import { beforeAll, beforeEach, expect } from 'vitest';
import { run as runTool } from '../../../packaging/tools.js';
import { USER_ENV } from '../../helpers/foreign.js';
import { test } from '../../helpers/test.js';
import { expectFirstUse } from '../package/first-use.js';
import { DRIVE_C, socketOf, windowsProgram } from './wine.js';

const WORK = join(DRIVE_C, 'executable');
const user = fs.readdirSync(join(DRIVE_C, 'users')).find((name) => name !== 'Public');
const MODULES = join(DRIVE_C, 'users', user, 'AppData/Local/getrnd');

// Wine's PATH has only Windows' own folders.
const run = (...args: string[]) => windowsProgram('C:\\getrnd.exe', args, WORK).done;

// Wine 8 cannot start a release's executable, so this one differs from it in its Node.
beforeAll(async () => {
  const out = join(DRIVE_C, 'built');
  await runTool('npm', ['run', 'package', '--', 'win-x64', '--for-wine', '--out', out], {
    env: USER_ENV,
  });
  fs.renameSync(join(out, 'getrnd-win-x64.exe'), join(DRIVE_C, 'getrnd.exe'));
}, 600_000);
beforeEach(() => {
  for (const path of [WORK, MODULES, socketOf('COM3')])
    fs.rmSync(path, { recursive: true, force: true });
  fs.mkdirSync(WORK);
});

test(
  'the executable downloads from a COM port and assesses',
  { timeout: 300_000 },
  async ({ plug }) => {
    const rig = await plug('swiftrng-pro');
    fs.symlinkSync(rig.path, socketOf('COM3'));
    await expectFirstUse(run, WORK, rig, 'COM3');
  },
);

test('it keeps its three modules in the profile, and replaces any that has changed', async () => {
  const contents = () =>
    fs.readdirSync(MODULES).map((name) => fs.readFileSync(join(MODULES, name), 'base64'));
  expect((await run('doctor', '-d', 'COM3')).text).not.toContain('did not load');
  const intact = contents();
  expect(intact).toHaveLength(3);
  for (const name of fs.readdirSync(MODULES)) fs.appendFileSync(join(MODULES, name), '\0');
  expect((await run('doctor', '-d', 'COM3')).text).not.toContain('did not load');
  expect(contents().map((bytes, index) => bytes === intact[index])).toEqual([true, true, true]);
});
