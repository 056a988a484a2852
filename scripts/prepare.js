// npm runs this on `npm ci`, `npm pack` and an install from a git URL.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// A global install from a git URL gets here without the dev dependencies.
if (!existsSync('node_modules/typescript')) {
  const npm = process.env.npm_execpath;
  if (npm === undefined) throw new Error('Run this through npm: npm run prepare');
  const local = ['--global=false', '--location=project', `--prefix=${process.cwd()}`];
  const args = [npm, 'ci', ...local, '--include=dev', '--ignore-scripts', '--dry-run=false'];
  // Stdout stays clean, since `npm pack --json` is parsed from it.
  execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });
}
await import('./build-if-changed.js');
