import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { getrnd } from '../../helpers/run.js';

if (!process.env.RESTART_SAMPLES)
  throw new Error('Set RESTART_SAMPLES to the folder with restart_samples.py.');
const SAMPLES = resolve(process.env.RESTART_SAMPLES);
const folder = mkdtempSync(join(tmpdir(), 'getrnd-restart-'));

beforeAll(() => void execFileSync('python3', [join(SAMPLES, 'restart_samples.py'), folder]));
afterAll(() => rmSync(folder, { recursive: true }));

// Each .txt is what `ea_restart -vv` prints for the matrix of that name.
test.for([
  ['one_bit', undefined],
  ['alike_start', { kind: 'weak-start', length: 8 }],
  ['repeated_rows', { kind: 'repeat', restarts: [50, 550] }],
] as const)("the matrix %s gets the result of NIST's tool", async ([name, finding]) => {
  const reference = readFileSync(join(SAMPLES, `restart_${name}.txt`), 'utf8');
  const figure = (label: string) => {
    const found = new RegExp(`${label}: ([\\d.]+)`).exec(reference);
    return found && Number(found[1]);
  };
  const estimate = (label: string) => figure(label) && expect.closeTo(figure(label), 6);
  const passed = reference.includes('Validation Test Passed');
  const flags = ['--restart', '--min-entropy', figure('H_I'), '--json'];
  const { code, text } = await getrnd('assess', ...flags, join(folder, `restart_${name}.bin`));
  const result = JSON.parse(text);
  expect(code).toBe(passed ? 0 : 5);
  expect(result).toMatchObject({
    minEntropy: estimate('H_c, H_I\\)'),
    findings: finding ? [finding] : [],
    restart: {
      passed,
      mostCommon: figure('X_max'),
      hRows: estimate('H_r'),
      hColumns: estimate('H_c'),
    },
  });
  // NIST's tool simulates its cutoff.
  expect(Math.abs(result.restart.cutoff - figure('X_cutoff'))).toBeLessThanOrEqual(1);
});
