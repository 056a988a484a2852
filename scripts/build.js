// Builds dist/: the library with tsc, the kernels with AssemblyScript, the command with esbuild.
import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

/** @type {(...args: string[]) => Buffer} */
const runNode = (...args) => execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });

const COMMAND = 'dist/cli/getrnd.cjs';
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
runNode(
  // Without the first, asc starts Node again. The second halves the time of so short a job.
  ...['--enable-source-maps', '--liftoff-only'],
  'node_modules/assemblyscript/bin/asc.js',
  ...'assembly/index.ts -o dist/kernels.wasm -O3 --enable simd --runtime stub --noAssert'.split(
    ' ',
  ),
);

/** @type {(name: string, text: string) => void} */
const embed = (name, text) =>
  writeFileSync(`dist/built/${name}.js`, `export default ${JSON.stringify(text)};\n`);

mkdirSync('dist/built');
embed('wasm', readFileSync('dist/kernels.wasm', 'base64'));
rmSync('dist/kernels.wasm');
const { outputFiles } = buildSync({
  entryPoints: ['src/analysis/worker.ts'],
  bundle: true,
  platform: 'node',
  target: 'node20',
  minifyWhitespace: true,
  write: false,
});
embed('worker', outputFiles[0]?.text ?? '');

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const { version, dependencies, optionalDependencies } = manifest;
embed('version', version);
buildSync({
  entryPoints: ['src/cli/main.ts'],
  outfile: COMMAND,
  bundle: true,
  platform: 'node',
  target: 'node20',
  minify: true,
  lineLimit: 200,
  sourcemap: true,
  sourcesContent: false,
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter(
    (name) => ![...BUNDLED, 'serialport'].includes(name),
  ),
  alias: { serialport: './scripts/serial-binding.js' },
  supported: { 'dynamic-import': false },
  define: { 'import.meta.dirname': '__dirname' },
});
// Node loads an ASCII file faster, and V8 keeps it in half the memory.
if (!isAscii(readFileSync(COMMAND))) throw new Error(`${COMMAND} must be ASCII: escape the rest`);
writeFileSync(
  'dist/cli/LICENSES.txt',
  `getrnd\n\n${readFileSync('LICENSE', 'utf8')}\n${readFileSync('NOTICE', 'utf8')}\nThe command includes these packages. npm installs the others with their own licences.\n\n${BUNDLED.map(licenceOf).join('\n')}`,
);
writeFileSync('dist/getrnd.1', execFileSync(process.execPath, ['bin/getrnd.js', 'man']));
