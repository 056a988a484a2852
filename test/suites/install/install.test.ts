import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { pinnedNode } from '../../../packaging/base-node.js';
import { fromNpm } from '../../../packaging/fetch.js';
import { USER_ENV } from '../../helpers/foreign.js';
import { blocksOf } from '../../helpers/manual.js';
import { ROOT, shell } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';

const [FROM_CLONE, FROM_URL, AS_DEPENDENCY, MAN_PAGE] = blocksOf(
  'install',
  'sh',
  'The npm package',
);

/** Another home and another Node would lose the way to the registry. */
const SETTINGS = Object.fromEntries(
  ['cache', 'userconfig', 'globalconfig'].map((name) => [
    `npm_config_${name}`,
    execFileSync('npm', ['config', 'get', name], { encoding: 'utf8' }).trim(),
  ]),
);

/** A user whose home is `folder`, with this npm, and a clone in which nothing is built or installed. */
async function newUser(folder: string, npm: string) {
  const [bin, repo] = [join(folder, 'bin'), join(folder, 'repo')];
  mkdirSync(bin);
  symlinkSync(join(await fromNpm('npm', npm), 'bin/npm-cli.js'), join(bin, 'npm'));
  // npm 12 does not run on Node 20.
  symlinkSync(npm > '12' ? await pinnedNode('linux-x64') : process.execPath, join(bin, 'node'));
  const env = {
    ...USER_ENV,
    PATH: `${bin}:${folder}/.local/bin:${process.env.PATH}`,
    HOME: folder,
    ...SETTINGS,
    npm_config_prefix: join(folder, '.local'),
    npm_config_prefer_offline: 'true',
  };
  const run = async (lines: string, cwd = folder) => {
    const line = lines.replace('git+URL', `git+file://${repo}`);
    const { code, text, stderr } = await shell(`unset -f getrnd; set -e; ${line}`, { cwd, env });
    expect(code, `${line}\n${text}${stderr}`).toBe(0);
    return text;
  };
  expect(await run('npm --version')).toBe(`${npm}\n`);

  const files = execFileSync('git', ['ls-files', '-co', '--exclude-standard'], { cwd: ROOT });
  for (const file of files.toString().trim().split('\n')) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repo, file));
  }
  await run(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm test',
    repo,
  );
  return { run, repo };
}

async function expectCommandWorks(run, port: string) {
  await run('rm -rf repo');
  expect(await run(`getrnd download -d ${port} -n 16 --format hex`)).toHaveLength(33);
  await run(MAN_PAGE);
  expect(await run('man getrnd')).toContain('GETRND(1)');
}

async function expectDependencyWorks(run, folder: string, install: string, port: string) {
  const app = join(folder, 'app');
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{"type":"module"}');
  writeFileSync(
    join(app, 'use.ts'),
    `import { openDevice, type Device } from 'getrnd';
     export type { ConditionerName, DeviceSettings, HealthSettings, SequenceOptions, SourceName } from 'getrnd';
     const device: Device = await openDevice({ device: '${port}' });
     console.log((await device.read(32)).length);
     await device.close();`,
  );
  await run(`${install.trim()} @types/node@20`, app);
  expect(
    await run(`node_modules/.bin/getrnd download -d ${port} -n 16 --format hex`, app),
  ).toHaveLength(33);
  const tsc = join(ROOT, 'node_modules/.bin/tsc');
  const compile = `${tsc} --strict --module nodenext --target es2022 --types node use.ts`;
  expect(await run(`${compile} && node use.js`, app)).toBe('32\n');
}

describe.each(['10.9.11', '12.2.3'])('npm %s', (npm) => {
  test('installs from a clone, and from its npm pack', async ({ folder, plug }) => {
    const [{ run, repo }, { path }] = [await newUser(folder, npm), await plug('swiftrng')];
    expect(await run('node bin/getrnd.js list 2>&1 || echo "exit $?"', repo)).toBe(
      `error: this copy of getrnd is not built\nRun "npm ci" in ${repo} to build it.\nexit 2\n`,
    );
    // With nothing installed, so that `prepare` must install, and yet keep stdout clean.
    const packed = JSON.parse(await run('npm pack --json --pack-destination ..', repo));
    const [{ filename }] = Object.values(packed);
    await run(FROM_CLONE, repo);
    await expectCommandWorks(run, path);
    await expectDependencyWorks(run, folder, `npm install ../${filename}`, path);
  });

  test('installs from a git URL, globally', async ({ folder, plug }) => {
    const { run } = await newUser(folder, npm);
    await run(FROM_URL);
    expect(existsSync(join(folder, '.local/share/man/man1/getrnd.1'))).toBe(npm < '12');
    await expectCommandWorks(run, (await plug('swiftrng')).path);
  });

  test('installs from a git URL, as a dependency', async ({ folder, plug }) => {
    const { run } = await newUser(folder, npm);
    await expectDependencyWorks(run, folder, AS_DEPENDENCY, (await plug('swiftrng')).path);
  });
});
