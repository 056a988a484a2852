// What reading text adds to `test`: its time on the text, less its time on the same samples as bytes.
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { alternate, GETRND, median, report, secondsOf, withFolder, runProgram } from './harness.js';

interface TextCase {
  name: string;
  samples: number;
  textOf: (samples: Buffer) => string;
  peer: [program: string, ...args: string[]];
  most: number;
}

const CASES: TextCase[] = [
  {
    name: '20 million decimal lines',
    samples: 2e7,
    textOf: (samples) => `value\n${samples.join('\n')}\n`,
    peer: ['mawk', '{ sum += $1 } END { print sum }'],
    most: 1,
  },
  {
    name: 'A CSV of 3 million rows',
    samples: 3e6,
    textOf: (samples) =>
      `time,value\n${Array.from(samples, (value, at) => `${at},${value}\n`).join('')}`,
    peer: ['mawk', '-F,', '{ sum += $2 } END { print sum }'],
    most: 2.5,
  },
  {
    name: 'A labelled log of 3 million lines',
    samples: 3e6,
    textOf: (samples) => Array.from(samples, (value) => `Value: ${value}\n`).join(''),
    peer: ['mawk', '{ sum += $2 } END { print sum }'],
    most: 2.5,
  },
  {
    name: '40 MB of hex',
    samples: 2e7,
    textOf: (samples) => `${samples.toString('hex').replace(/.{60}/g, '$&\n')}\n`,
    peer: ['xxd', '-r', '-p'],
    most: 2.5,
  },
];

const timed =
  (program: string, ...args: string[]) =>
  (): Promise<number> =>
    secondsOf(() => runProgram(program, ...args));

export function textSpeed(): Promise<void> {
  return withFolder(async (folder) => {
    const textFile = join(folder, 'samples.txt');
    const binaryFile = join(folder, 'samples.bin');
    for (const { name, samples, textOf, peer, most } of CASES) {
      const bytes = randomBytes(samples);
      writeFileSync(binaryFile, bytes);
      writeFileSync(textFile, textOf(bytes));
      const runs = await alternate([
        timed(process.execPath, GETRND, 'test', textFile),
        timed(process.execPath, GETRND, 'test', binaryFile),
        timed(...peer, textFile),
      ]);
      const [text, binary, theirs] = runs.map(median) as [number, number, number];
      const added = text - binary;
      const detail = `adds ${added.toFixed(2)} s to test; ${peer[0]} takes ${theirs.toFixed(2)} s`;
      report(`${name}, against ${peer[0]}`, added / theirs, detail, { most });
    }
  });
}
