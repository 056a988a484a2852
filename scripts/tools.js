import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';

/** @type {(...args: string[]) => Buffer} */
export const runNode = (...args) =>
  execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });

/**
 * Makes a text the default export of one of the modules that src/built.d.ts declares.
 * @type {(name: string, text: string) => void}
 */
export const embed = (name, text) =>
  writeFileSync(`dist/built/${name}.js`, `export default ${JSON.stringify(text)};\n`);
