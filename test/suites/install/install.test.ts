import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { USER_ENV } from '../../helpers/foreign.js';
import { ROOT, shell } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';

async function run(line: string, cwd: string) {
  const { code, text, stderr } = await shell(`unset -f getrnd; ${line}`, { cwd, env: USER_ENV });
  expect(code, `${line}\n${text}${stderr}`).toBe(0);
  return text;
}

/** A new repository of the working tree's files, with nothing built or installed. */
async function repository(folder: string) {
  const repo = join(folder, 'repo');
  const files = execFileSync('git', ['ls-files', '-co', '--exclude-standard'], { cwd: ROOT });
  for (const file of files.toString().trim().split('\n')) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repo, file));
  }
  await run(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm test',
    repo,
  );
  return repo;
}

async function expectDependencyWorks(folder: string, spec: string, port: string) {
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
  await run(`npm install ${spec} @types/node@20`, app);
  expect(
    await run(`node_modules/.bin/getrnd download -d ${port} -n 16 --format hex`, app),
  ).toHaveLength(33);
  const tsc = join(ROOT, 'node_modules/.bin/tsc');
  const compile = `${tsc} --strict --module nodenext --target es2022 --types node use.ts`;
  expect(await run(`${compile} && node use.js`, app)).toBe('32\n');
}

test('from npm pack', async ({ folder, plug }) => {
  const repo = await repository(folder);
  const [{ filename }] = JSON.parse(await run('npm pack --json', repo));
  await expectDependencyWorks(folder, join(repo, filename), (await plug('tl200')).path);
});

test('from a git URL, as a dependency', async ({ folder, plug }) => {
  const repo = await repository(folder);
  await expectDependencyWorks(folder, `git+file://${repo}`, (await plug('tl200')).path);
});

test('from a git URL, globally', async ({ folder, plug }) => {
  const repo = await repository(folder);
  await run(
    `npm install -g --install-links --prefix global git+file://${repo} && rm -rf repo`,
    folder,
  );
  expect(existsSync(join(folder, 'global/share/man/man1/getrnd.1'))).toBe(true);
  const { path } = await plug('swiftrng');
  expect(
    await run(`global/bin/getrnd download -d ${path} -n 16 --format hex`, folder),
  ).toHaveLength(33);
});
