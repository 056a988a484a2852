// Builds dist/. npm runs this on `npm ci`, `npm pack` and an install from a git URL.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';

const COMPILER = 'node_modules/typescript/bin/tsc';

/** @type {(script: string, ...args: string[]) => void} */
const runNode = (script, ...args) => {
  // Stdout stays clean, since `npm pack --json` is parsed from it.
  execFileSync(process.execPath, [script, ...args], { stdio: ['ignore', 2, 2] });
};

// A global install from a git URL gets here without the dev dependencies.
if (!existsSync(COMPILER)) {
  const npm = process.env.npm_execpath;
  if (npm === undefined) throw new Error('Run this through npm: npm run prepare');
  const local = ['--global=false', '--location=project', `--prefix=${process.cwd()}`];
  runNode(npm, 'ci', ...local, '--include=dev', '--ignore-scripts', '--dry-run=false');
}
rmSync('dist', { recursive: true, force: true });
runNode(COMPILER);
writeFileSync('dist/getrnd.1', execFileSync(process.execPath, ['bin/getrnd.js', 'man']));
