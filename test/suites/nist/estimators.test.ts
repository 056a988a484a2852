import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { NIST_FOLDER, nistFile } from '../../helpers/nist.js';
import { getrnd } from '../../helpers/run.js';

const FILES = readdirSync(NIST_FOLDER).filter((name) => name.endsWith('.res'));

test('all eleven files are there', () => expect(FILES.length).toBeGreaterThanOrEqual(11));

// Each .res is what `ea_non_iid -vv` prints for the .bin beside it.
test.each(FILES)('every estimator is within 1e-6 of %s', async (file) => {
  const reference = readFileSync(nistFile(file), 'utf8');
  const figure = (label: string) => {
    const found = new RegExp(`^${label} ?[=:] (\\S+)`, 'm').exec(reference);
    return found && expect.closeTo(Number(found[1]), 6);
  };
  const names = [
    'Most Common Value',
    'Collision',
    'Markov',
    'Compression',
    't-Tuple',
    'LRS',
    'MultiMCW',
    'Lag',
    'MultiMMC',
    'LZ78Y',
  ];
  const estimate = (column: string, name: string) =>
    figure(`${column} ${name}(?: Prediction)? Estimate: min entropy`);
  const [, samples, bits] = /Loaded (\d+) samples of \d+ distinct (\d)-bit/.exec(reference);
  const { text } = await getrnd('assess', nistFile(file.replace(/res$/, 'bin')), '--json');
  const { advice, ...result } = JSON.parse(text);
  expect(advice?.claim ?? 0).toBeLessThanOrEqual(0.75 * result.minEntropy);
  expect(result).toEqual({
    about: expect.any(Object),
    samples: Number(samples),
    bitsPerSample: Number(bits),
    hOriginal: figure('H_original'),
    hBitstring: figure('H_bitstring'),
    minEntropy: figure('Assessed min entropy'),
    findings: expect.any(Array),
    estimators: names.map((name) => ({
      name,
      literal: estimate('Literal', name),
      bitstring: estimate('Bitstring', name),
    })),
  });
});
