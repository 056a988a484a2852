import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './run.js';

export const CACHE = join(ROOT, 'node_modules/.cache');

// npm's own variables would point the inner npm at this checkout.
export const USER_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !name.startsWith('npm_')),
);

export function npm(cwd: string, ...args: string[]) {
  return execFileSync('npm', [...args, '--ignore-scripts', '--loglevel=error'], {
    cwd,
    env: USER_ENV,
  }).toString();
}

/** The `bin` folder of another system's Node, from its npm package. */
export function foreignNode(spec: string) {
  const folder = join(CACHE, spec);
  if (!existsSync(join(folder, 'package/bin'))) {
    mkdirSync(folder, { recursive: true });
    const tarball = npm(folder, 'pack', spec).trim();
    execFileSync('tar', ['xzf', tarball, 'package/bin'], { cwd: folder });
  }
  return join(folder, 'package/bin');
}

/** Installs the packed product as npm would on that system. Gives the command's path. */
export function installPacked(folder: string, ...system: string[]) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{}');
  npm(ROOT, 'pack', '--pack-destination', folder);
  npm(
    folder,
    'install',
    `./${readdirSync(folder).find((name) => name.endsWith('.tgz'))}`,
    ...system,
  );
  return join(folder, 'node_modules/getrnd/bin/getrnd.js');
}
