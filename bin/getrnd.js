#!/usr/bin/env node
// CommonJS, since Node's ES module loader adds to every start.
const { existsSync } = require('node:fs');
const { dirname, join } = require('node:path');

const root = dirname(__dirname);
if (existsSync(join(root, 'dist/cli/getrnd.cjs'))) {
  // A bug's stack trace then points into src/. Reading the map would slow every other start.
  if (process.argv.includes('--verbose')) process.setSourceMapsEnabled(true);
  require('../dist/cli/getrnd.cjs');
} else {
  console.error(`error: this copy of getrnd is not built\nRun "npm ci" in ${root} to build it.`);
  process.exitCode = 2;
}
