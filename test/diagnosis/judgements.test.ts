import { expect, test } from 'vitest';
import { histogramOf } from '../../src/analysis/histogram.js';
import { judgeBitBalance, judgeEntropy, judgeHistogram } from '../../src/diagnosis/judgements.js';
import { consoleFilter } from '../../src/cli/terminal/console-filter.js';
import { noise } from '../helpers/reference.js';

test.each([
  [100, 'pass'],
  [101, 'warn'],
  [200, 'warn'],
  [201, 'fail'],
])('a spread of %i is a %s', (spread, status) => {
  const counts = [50, 50 + spread, ...new Array(254).fill(50)];
  for (let left = 16_000 - 256 * 50 - spread, bin = 0; left > 0; left--)
    counts[2 + (bin++ % 254)]++;
  expect(judgeHistogram(counts)).toMatchObject({ status, value: spread });
});

test('a histogram that does not total 16,000 fails', () => {
  expect(judgeHistogram(new Array(256).fill(62)).status).toBe('fail');
});

test.each([
  [255, 'pass'],
  [254, 'warn'],
  [239, 'warn'],
  [238, 'fail'],
])("24 MB over %i values is the vendor's %s", (values, status) => {
  expect(judgeEntropy(new Float64Array(256).fill(24e6 / values, 0, values)).status).toBe(status);
});

test('small sound samples pass, and a leaning bit does not', () => {
  for (let seed = 0; seed < 50; seed++) {
    const counts = histogramOf(noise(16_000, seed));
    expect([judgeEntropy(counts).status, judgeBitBalance(counts).status]).toEqual(['pass', 'pass']);
  }
  const leaning = histogramOf(noise(32_000).map((byte, at) => (at % 2 ? byte | 4 : byte)));
  expect(judgeBitBalance(leaning)).toMatchObject({
    status: 'fail',
    detail: expect.stringContaining('bit 2'),
  });
});

test('a console may draw but not command the terminal, wherever its bytes are cut', () => {
  const bytes = Buffer.from('\x1b[2J\x1b[1;31mé\r\n\x1b]0;title\x07\x1b[6n\u009b');
  for (let cut = 0; cut <= bytes.length; cut++) {
    const filter = consoleFilter();
    expect(filter(bytes.subarray(0, cut)) + filter(bytes.subarray(cut))).toBe(
      '\x1b[2J\x1b[1;31mé\r\n\\x1b]0;title\x07\\x1b[6n\\x9b',
    );
  }
});
