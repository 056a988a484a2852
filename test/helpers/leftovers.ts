import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, startProgram } from './run.js';

/** Runs a script on the built library, in a process of its own. Gives what it prints. */
export async function inLibrary(script: string, options: object) {
  const prelude = `
    import { openDevice } from ${JSON.stringify(pathToFileURL(join(ROOT, 'dist/index.js')))};
    const options = { ...${JSON.stringify(options)}, onNotice() {} };
    const collect = () => (gc(), new Promise((resolve) => setTimeout(resolve, 20)));`;
  const flags = ['--expose-gc', '--input-type=module', '-e', prelude + script];
  const { text, stderr } = await startProgram(process.execPath, flags).done;
  return text.trim() + stderr;
}

/** Draws keys and wipes them. Then it counts those that lie in Node's pool, or in memory that is new. */
export const LEFTOVERS = `
  const device = await openDevice(options);
  const [keys, pools] = [[], new Set()];
  for (let count = 0; count < 300; count++) {
    const key = await device.read(32);
    keys.push(key.toString('latin1', 8, 24));
    key.fill(0);
    (await device.read(2000)).fill(0);
    pools.add(Buffer.allocUnsafe(1).buffer);
  }
  await device.close();
  await collect();
  await collect();
  const fresh = [...pools].map((pool) => Buffer.from(pool));
  for (const size of [50_016, 50_001, 16_001, 16_000, 8192, 4096, 3968])
    for (let count = 0; count < 60; count++) fresh.push(Buffer.allocUnsafeSlow(size));
  const texts = fresh.map((bytes) => bytes.toString('latin1'));
  console.log(keys.filter((key) => texts.some((text) => text.includes(key))).length, 'of 300');`;
