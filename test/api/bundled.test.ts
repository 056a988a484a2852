import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect } from 'vitest';
import { ROOT, startProgram } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const PROGRAM = `
  import { assessEntropy, openDevice, testRandomness } from './dist/index.js';
  const instances = [];
  WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
    construct: (Instance, args) => instances[instances.push(new Instance(...args)) - 1],
  });
  openDevice({ device: 'emulator:tl200,seed=1', onNotice() {} }).then(async (device) => {
    const bytes = await device.read(20_000).finally(device.close);
    const [{ verdict }, { minEntropy }] = [await testRandomness(bytes), await assessEntropy(bytes)];
    console.log(JSON.stringify([verdict, minEntropy > 5, instances.length > 0]));
  });`;

test.concurrent.for([
  ['cjs', 'app.cjs'],
  ['esm', 'app.mjs'],
] as const)(
  'the library works in a %s bundle, kernels and threads too',
  async ([format, name], { folder }) => {
    const outfile = join(folder, name);
    const { warnings } = await build({
      stdin: { contents: PROGRAM, resolveDir: ROOT },
      ...{ bundle: true, minify: true, platform: 'node', format, outfile },
      external: ['serialport', 'usb', 'koffi'],
    });
    const { text, stderr } = await startProgram(process.execPath, [outfile], { cwd: folder }).done;
    expect([warnings, stderr, text.trim()]).toEqual([[], '', '["pass",true,true]']);
    expect(readFileSync(outfile, 'utf8')).not.toContain('import.meta');
  },
);
