// Builds dist/: the library with tsc, the kernels with AssemblyScript, the command with esbuild.
import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { buildSync } from 'esbuild';

/** @type {(...args: string[]) => Buffer} */
const runNode = (...args) => execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });

const COMMAND = 'dist/cli/getrnd.cjs';
/** Loading a hundred files would take longer than Node's own start. */
const BUNDLED = ['commander', 'chalk', '@noble/hashes'];

/** @type {(name: string) => string} */
const licenceOf = (name) => {
  const file = readdirSync(`node_modules/${name}`).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
};

rmSync('dist', { recursive: true, force: true });
runNode('node_modules/typescript/bin/tsc');
runNode(
  'node_modules/assemblyscript/bin/asc.js',
  ...'assembly/index.ts -o dist/kernels.wasm -O3 --enable simd --runtime stub --noAssert'.split(
    ' ',
  ),
);

/** @type {(name: string, text: string) => void} */
const embed = (name, text) =>
  writeFileSync(`dist/built/${name}.js`, `export default ${JSON.stringify(text)};\n`);

mkdirSync('dist/built');
embed('kernels', readFileSync('dist/kernels.wasm', 'base64'));
rmSync('dist/kernels.wasm');
for (const script of ['src/analysis/worker.ts', 'src/transport/reader-worker.ts']) {
  const { outputFiles } = buildSync({
    entryPoints: [script],
    bundle: true,
    platform: 'node',
    target: 'node20',
    minifyWhitespace: true,
    write: false,
  });
  embed(basename(script, '.ts'), outputFiles[0]?.text ?? '');
}

const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
buildSync({
  entryPoints: ['src/cli/main.ts'],
  outfile: COMMAND,
  bundle: true,
  platform: 'node',
  target: 'node20',
  minifyWhitespace: true,
  lineLimit: 200,
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter(
    (name) => !BUNDLED.includes(name),
  ),
  supported: { 'dynamic-import': false },
  define: { 'import.meta.dirname': '__dirname' },
  // For bin/load.js.
  banner: { js: '(function (require, __dirname) {' },
  footer: { js: '})' },
});
if (!isAscii(readFileSync(COMMAND))) throw new Error(`${COMMAND} must be ASCII: escape the rest`);
writeFileSync(
  'dist/cli/LICENSES.txt',
  `getrnd.cjs includes these packages.\n\n${BUNDLED.map(licenceOf).join('\n')}`,
);
writeFileSync('dist/getrnd.1', execFileSync(process.execPath, ['bin/getrnd.js', 'man']));
// Saved after a run, so that it holds the functions that --help and a download need. V8 would refuse a
// cache that was made under other flags.
const warmUp = `const command = require('./bin/load.js').compile();
  require('node:v8').setFlagsFromString = () => {};
  process.on('exit', command.saveCache);
  for (const line of ['--help', 'download -d emulator -n 1 --condition sha256 -o dist/scrap']) {
    process.argv = ['', '', ...line.split(' ')];
    command.run();
  }`;
execFileSync(process.execPath, ['-e', warmUp], { stdio: 'pipe' });
rmSync('dist/scrap');
