const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const folder = join(__dirname, '../dist/cli');
const filename = join(folder, 'getrnd.cjs');
// Parsing the bundle is half of the start-up. Bytecode is good only for the Node that made it.
const cache = join(folder, `getrnd-${process.version}-${process.platform}-${process.arch}.cache`);

/** @type {() => Buffer | undefined} */
const readCache = () => {
  try {
    return readFileSync(cache);
  } catch {
    return undefined;
  }
};

/** @type {() => { run: () => void, saveCache: () => void }} */
exports.compile = () => {
  // The bundle is ASCII, which V8 keeps in half the memory and need not decode.
  const source = readFileSync(filename, 'latin1');
  const script = new Script(source, { filename, cachedData: readCache() });
  return {
    run: () => script.runInThisContext()(require, folder),
    saveCache: () => writeFileSync(cache, script.createCachedData()),
  };
};
