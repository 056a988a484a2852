import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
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
