#!/usr/bin/env node
// CommonJS, since Node's ES module loader adds to every start.
require('../dist/cli/getrnd.cjs');
