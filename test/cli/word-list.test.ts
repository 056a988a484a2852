import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { readWordList } from '../../src/cli/inputs/word-list.js';
import { test } from '../helpers/test.js';

async function read(folder: string, content: string | Buffer) {
  const file = join(folder, 'words.txt');
  writeFileSync(file, content);
  const warnings: string[] = [];
  const reporter = { notify: ({ message }) => warnings.push(message) };
  const words = await readWordList(file, { reporter, signal: new AbortController().signal });
  return { words, warnings };
}

const NUMBERED = '111\tant\n112\tbee\n113\tcat\n';
const signed = (list: string) =>
  `-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n${list}\n-----BEGIN PGP SIGNATURE-----\n\nbm90\n=AAAA\n-----END PGP SIGNATURE-----\n`;

test.for([
  ['a signature, and CR line ends', signed(NUMBERED).replaceAll('\n', '\r')],
  ['a signature, and no numbers', signed('ant\nbee\n- cat\n')],
  ['comments', `# A list\n#\n# of three\n#\n${NUMBERED}`],
  ['comments, and no numbers', '# A list\n#\nant\nbee\ncat\n'],
  ['a comment in a code page', Buffer.from(`# by Jos\xe9\n${NUMBERED}`, 'latin1')],
  ['a third column', '111\tant\tsmall insect\n112\tbee\n113\tcat\t猫\n'],
  ['a third column after a space', '111 ant Ameise\n112 bee Biene\n113 cat Katze\n'],
  ['commas and a third column', '111,ant,"small, red"\n112,bee,\n113,cat,pet\n'],
  ['quoted cells', '"111";"ant"\n"112";"bee"\n"113";"cat"\n'],
  ['line numbers', '9. ant\n10. bee\n11. cat\n'],
])('a word list is read with %s', async ([, list], { folder }) => {
  expect(await read(folder, list)).toEqual({ words: ['ant', 'bee', 'cat'], warnings: [] });
});

test.for([
  [`Animals\n-------\n${NUMBERED}`, /2 lines, from line 1 on, .* no dice number/],
  [`2024 edition\n${NUMBERED}`, /line 1 .* no dice number/],
  [`${NUMBERED}114\n`, /line 4 .* no dice number and word/],
  [`${NUMBERED}114\tsea lion\n`, /line 4 .* more than one word/],
  ['ant\nsea lion\nbee\ncat\n', /line 2 .* more than one word/],
  ['ant\nbee\ncat\ncaf\ufffd\n', /line 4 .* U\+FFFD/],
])('a line of %j is left out, with a warning', async ([list, warning], { folder }) => {
  expect(await read(folder, list)).toEqual({
    words: ['ant', 'bee', 'cat'],
    warnings: [expect.stringMatching(warning)],
  });
});

test('numbers and punctuation are words too, among others', async ({ folder }) => {
  const words = ['ant', 'bee', 'cat', '#', '##', '"', '1999', '-'];
  const numbered = words.map((word, at) => `${at + 1}\t${word}`);
  expect((await read(folder, words.join('\n'))).words).toEqual(words);
  expect((await read(folder, numbered.join('\n'))).words).toEqual(words);
});

test.for([
  ['a code page', Buffer.from(`${NUMBERED}114\tcaf\xe9\n`, 'latin1'), /line 4 .* is not UTF-8/],
  ['bare numbers', '111\n112\n113\n', /numbers, not of words/],
  ['missing words', '1-1-1\t\n1-1-2\t\n1-1-3\t\n', /numbers, not of words/],
  ['empty cells', '111,\n112,\n113,\n', /has no word/],
  ['an unclosed quote', '111,ant\n112,"bee\n113,cat\n', /line 2 .* quotation mark/],
  ['a table with no numbers', 'ant,insect\nbee,insect\ncat,pet\n', /several columns/],
  ['numbers that a spreadsheet changed', '111.0,ant\n112.0,bee\n113.0,cat\n', /several columns/],
  ['JSON', '[\n"ant",\n"bee",\n"cat"\n]\n', /quotes or markup/],
  ['a huge line', `${NUMBERED}114\t${'a'.repeat(9e6)}`, /line 4 .* limit of 64/],
  ['a run of marks', `ant\nbee\na${'\u0301\u0316'.repeat(1e6)}`, /line 3 .* limit of 64/],
])('a word list is refused for %s', async ([, list, cause], { folder }) => {
  await expect(read(folder, list)).rejects.toThrow(cause);
});
