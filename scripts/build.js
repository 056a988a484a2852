// Builds dist/: the library with tsc, the kernels with AssemblyScript, the command with Rolldown.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'rolldown';
import { buildKernels } from './build-kernels.js';
import { embed, runNode } from './tools.js';

/** @type {import('rolldown').InputOptions} */
const FOR_NODE = { platform: 'node', transform: { target: 'node20' } };
/** Loading a hundred files would take longer than Node's own start. */
const BUNDLED = ['commander', 'chalk', '@noble/hashes', '@exodus/bytes'];

/** @type {(name: string) => string} */
const licenceOf = (name) => {
  const file = readdirSync(`node_modules/${name}`).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
};

rmSync('dist', { recursive: true, force: true });
// `npm run typecheck` checks the types. Doing so here too would slow every install from git.
runNode('node_modules/typescript/bin/tsc', '--noCheck');

mkdirSync('dist/built');
buildKernels();
const { output } = await build({
  ...FOR_NODE,
  input: 'src/analysis/worker.ts',
  output: { format: 'cjs', strict: true, minify: true },
  write: false,
});
embed('worker', output[0].code);

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const { version, dependencies, optionalDependencies } = manifest;
embed('version', version);
await build({
  ...FOR_NODE,
  input: 'src/cli/main.ts',
  external: Object.keys({ ...dependencies, ...optionalDependencies })
    .filter((name) => ![...BUNDLED, 'serialport'].includes(name))
    .map((name) => new RegExp(`^${name}(/|$)`)),
  resolve: { alias: { serialport: resolve('scripts/serial-binding.js') } },
  // The code is split at each dynamic import, so that a command compiles only what it runs.
  output: {
    dir: 'dist/cli',
    format: 'cjs',
    strict: true,
    entryFileNames: 'getrnd.cjs',
    chunkFileNames: '[name]-[hash].cjs',
    dynamicImportInCjs: false,
    // Node loads an ASCII file faster, and V8 keeps it in half the memory.
    minify: { codegen: { asciiOnly: true } },
    sourcemap: true,
    sourcemapExcludeSources: true,
  },
});
writeFileSync(
  'dist/cli/LICENSES.txt',
  `getrnd\n\n${readFileSync('LICENSE', 'utf8')}\n${readFileSync('NOTICE', 'utf8')}\nThe command includes these packages. npm installs the others with their own licences.\n\n${BUNDLED.map(licenceOf).join('\n')}`,
);
writeFileSync('dist/getrnd.1', execFileSync(process.execPath, ['bin/getrnd.js', 'man']));
