import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Rig } from '../../helpers/rig.js';
import { getrnd, type startProgram } from '../../helpers/run.js';

/** Runs an executable in the test's folder, with no Node on its PATH. */
export type RunExecutable = (...args: string[]) => ReturnType<typeof startProgram>['done'];

/** A download from a SwiftRNG Pro on `port` is exact, and is assessed as the npm package assesses it. */
export async function expectFirstUse(run: RunExecutable, folder: string, rig: Rig, port: string) {
  const download = await run('download', '-d', port, '-n', '10MB', '-o', 'file.bin');
  expect([download.code, download.stderr]).toEqual([
    0,
    expect.not.stringContaining('wrong answer'),
  ]);
  const bytes = readFileSync(join(folder, 'file.bin'));
  const sent = Buffer.concat(rig.replies().slice(1)).subarray(0, 10_000_000);
  expect([bytes.length, bytes.equals(sent)]).toEqual([10_000_000, true]);

  // The estimators run in threads. All of the file would take minutes under emulation.
  writeFileSync(join(folder, 'part.bin'), bytes.subarray(0, 20_000));
  const there = await run('assess', 'part.bin', '--json');
  const here = await getrnd('assess', join(folder, 'part.bin'), '--json');
  const figuresOf = (text: string) =>
    JSON.stringify({ ...JSON.parse(text), about: undefined })
      .match(/\b\d+\.\d+/g)
      ?.map((figure) => Number(figure).toFixed(6));
  expect([there.code, figuresOf(there.text)], there.stderr).toEqual([0, figuresOf(here.text)]);
  expect(figuresOf(there.text).length).toBeGreaterThan(10);
}
