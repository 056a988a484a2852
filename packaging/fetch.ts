// Downloads go through npm and micromamba, which know the user's mirrors.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { run } from './tools.js';

/** npm runs its scripts in the project's root. */
const CACHE = resolve('node_modules/.cache');

/** A folder that `fill` makes once. It appears whole, since two builds may want it at the same time. */
export async function cached(
  name: string,
  fill: (folder: string) => Promise<unknown>,
): Promise<string> {
  const folder = join(CACHE, name);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const scratch = mkdtempSync(`${folder}.`);
  try {
    await fill(join(scratch, 'draft'));
    renameSync(join(scratch, 'draft'), folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}

/** The files of an npm package, for any system. None of its scripts is run. */
export function fromNpm(name: string, version: string, integrity?: string): Promise<string> {
  return cached(`npm-${name.replace(/\W/g, '-')}-${version}`, async (cwd) => {
    mkdirSync(cwd);
    const pack = ['pack', `${name}@${version}`, '--loglevel=error', '--prefer-offline'];
    const tarball = (await run('npm', pack, { cwd })).trim();
    const hash = createHash('sha512').update(readFileSync(join(cwd, tarball)));
    if (integrity !== undefined && `sha512-${hash.digest('base64')}` !== integrity)
      throw new Error(`${name}@${version} does not have the hash in package-lock.json`);
    await run('tar', ['-xzf', tarball, '--strip-components=1', '--no-same-owner'], { cwd });
    rmSync(join(cwd, tarball));
  });
}

/** conda-forge's build of a program, for one of conda's platforms or else for this machine. */
export function fromCondaForge(spec: string, platform?: string): Promise<string> {
  return cached(`conda-${spec.replace('=', '-')}-${platform ?? 'host'}`, (folder) =>
    run('micromamba', [
      ...['create', '--quiet', '--yes', '--prefix', folder],
      ...['--override-channels', '--channel', 'conda-forge'],
      ...(platform === undefined ? [] : ['--platform', platform]),
      spec,
    ]),
  );
}
