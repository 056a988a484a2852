// Builds assembly/ to WebAssembly, and its scalar kernels to JavaScript too.
import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import { embed, runNode } from './tools.js';

const WASM = 'dist/kernels.wasm';
const SCRIPT = 'dist/built/scalar-kernels.js';
/** The memory is imported, so that each instance reserves only what it needs. See src/wasm/load.ts. */
const MEMORY = '--importMemory --zeroFilledMemory --noExportMemory --initialMemory 10';

/**
 * Without the first flag, asc starts Node again. The second halves the time of so short a job.
 * @type {(line: string) => Buffer}
 */
const runTool = (line) => runNode('--enable-source-maps', '--liftoff-only', ...line.split(' '));

/** @type {(entry: string, flags: string) => Buffer} */
const compile = (entry, flags) =>
  runTool(
    `node_modules/assemblyscript/bin/asc.js ${entry} -o ${WASM} -O3 --runtime stub --noAssert ${MEMORY} ${flags}`,
  );

export function buildKernels() {
  compile('assembly/index.ts', '--enable simd');
  embed('wasm', readFileSync(WASM, 'base64'));

  // JavaScript's typed arrays cannot read a word at any address, so `dealign` has them read bytes.
  compile('assembly/scalar/index.ts', '--disable bulk-memory --runPasses dealign');
  const features = '--enable-sign-ext --enable-nontrapping-float-to-int';
  runTool(`node_modules/binaryen/bin/wasm2js ${WASM} -o ${SCRIPT} --emscripten -O2 ${features}`);
  appendFileSync(SCRIPT, 'export default instantiate;\n');
  rmSync(WASM);
}
