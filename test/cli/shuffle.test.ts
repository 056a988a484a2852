import { createHash } from 'node:crypto';
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { Entries } from '../../src/cli/inputs/entries.js';
import { addRecords } from '../../src/cli/inputs/table.js';
import { getrnd, start } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const SEEDED = ['-d', 'emulator,seed=1'];
/** To open it would be exit 3. */
const ABSENT = ['-d', 'stream:absent', '--min-entropy', '4'];

function fileOf(folder: string, name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const textsOf = (entries: Entries) =>
  Array.from({ length: entries.count }, (_, index) => entries.textAt(index));

describe('a plain list', () => {
  function linesOf(content: string | Buffer) {
    const entries = new Entries(Buffer.from(content), 'list.txt');
    entries.addLines();
    return entries;
  }

  test.for([
    ['CR line ends', 'Ann\rBo\rZoë\r', 0],
    ['mixed line ends', 'Ann\r\nBo\rZoë', 0],
    ['a byte-order mark', '\ufeffAnn\nBo\nZoë\n', 0],
    ['UTF-16', Buffer.from('\ufeffAnn\r\nBo\r\nZoë\r\n', 'utf16le'), 0],
    ['big-endian UTF-16', Buffer.from('\ufeffAnn\nBo\nZoë\n', 'utf16le').swap16(), 0],
    ['blank lines', '\nAnn\n \t\nBo\n\u00a0\u200b\nZoë\n\x1a', 4],
  ])('is read with %s', ([, content, blanks]) => {
    const entries = linesOf(content);
    expect([textsOf(entries), entries.blanks]).toEqual([['Ann', 'Bo', 'Zoë'], blanks]);
  });

  test('repeats are counted, whatever their line ends', () => {
    const lines = Array.from({ length: 5000 }, (_, at) => `${at % 3000}${at % 7 ? '\n' : '\r\n'}`);
    expect(linesOf(lines.join('')).countRepeats()).toBe(2000);
  });

  test('UTF-16 with no byte-order mark is refused', () => {
    expect(() => linesOf(Buffer.from('Ann\nBo\n', 'utf16le'))).toThrow('is not text');
  });
});

describe('a table', () => {
  async function recordsOf(content: string, hasHeader: boolean, name = 'list.csv') {
    const entries = new Entries(Buffer.from(content), name);
    await addRecords(entries, hasHeader, new AbortController().signal);
    return entries;
  }

  test.for([
    ['quoted line breaks', ['Ann,"1 Elm Road\r\n\r\nNorthtown"', 'Bo,"the ""Oaks""\nLeeds"']],
    ['semicolons', ['Ann;"1 Elm Road\nNorthtown";1,5', 'Bo;Leeds;2']],
    ['a space before a quote', ['Ann, "1 Elm Road\nNorthtown"', 'Bo, Leeds']],
    ['stray quotes within a line', ['Ann "Nan" Berg,5\'6"', '"Bo" Chen,6\'']],
    ['short rows', ['Ann', 'Bo,2', 'Cy,3']],
    ['more than one piece', Array.from({ length: 9000 }, (_, at) => `Zoë,"${at}\n"`)],
  ])('keeps its records whole, with %s', async ([, records]) => {
    for (const lineEnd of ['\n', '\r\n', '\r'])
      expect(textsOf(await recordsOf(records.join(lineEnd), false))).toEqual(records);
  });

  test('its headers and blank rows take no part', async () => {
    const table = 'sep=;\n\nName;Age\nAnn;2\n;\n"";" "\n   \nName;Age\nBo;1\n';
    const entries = await recordsOf(table, true);
    expect(textsOf(entries)).toEqual(['Ann;2', 'Bo;1']);
    expect(entries).toMatchObject({ header: 'Name;Age', blanks: 4 });
  });

  test('a comma means nothing in a .tsv', async () => {
    const records = ['Ann\tsaid,"yes', 'Bo\tsaid,"no'];
    expect(textsOf(await recordsOf(records.join('\n'), false, 'list.tsv'))).toEqual(records);
  });

  const ROWS = 'Ann,2\nBo,1\nCy,3\n';
  test.for([
    [`Spring raffle,\nName,Tickets\n${ROWS}`, true, /line 1 .* a title/],
    [`Spring raffle\n\n${ROWS}`, false, /line 1 .* a title/],
    [`Who,What\nName,Tickets\n${ROWS}`, true, /line 2 .* a second header/],
    [`${ROWS}Total,6\n\n`, false, /line 4 .* a total/],
    [`${ROWS}"Dee,1\nEd,2\n`, false, /line 4 .* quotation mark/],
    [`${ROWS}"Dee,1\nEd,2\n"Flo",1\n`, false, /line 4 .* quotation mark/],
  ])('%j is refused', async ([table, hasHeader, cause]) => {
    await expect(recordsOf(table, hasHeader)).rejects.toThrow(cause);
  });
});

describe.concurrent('shuffle', () => {
  test('gives each entry byte for byte, and says what it drew from', async ({ folder }) => {
    const lines = ['a\r', '\xff\x01\x1b[2J', ' b ', ' b ', ...'cdefghijklmnop'];
    const content = Buffer.from(`\xef\xbb\xbf\n\n${lines.join('\n')}`, 'latin1');
    const { stdout, stderr } = await getrnd('shuffle', fileOf(folder, 'list', content), ...SEEDED);
    const shuffled = stdout.toString('latin1').split('\n').slice(0, -1);
    expect(shuffled).not.toEqual(lines);
    expect(shuffled.sort()).toEqual(lines.sort());
    expect(stderr).toContain('Drew 18 from 18 entries, of which 1 is a repeat. Left out 2 blanks.');
  });

  test('--json names the list by the hash of its file', async ({ folder }) => {
    const table = '\ufeffName,Tickets\r\nAnn,2\r\n,\r\nBo,1\r\n';
    const file = fileOf(folder, 'list.csv', table);
    const result = JSON.parse(
      (await getrnd('shuffle', file, '--header', '--json', ...SEEDED)).text,
    );
    expect(result.lines.sort()).toEqual(['Ann,2', 'Bo,1']);
    expect(result).toMatchObject({ entries: 2, blanks: 1, repeats: 0, header: 'Name,Tickets' });
    expect(result.about.sha256).toBe(createHash('sha256').update(table).digest('hex'));
  });

  test('a raffle from stdin draws distinct lines', async () => {
    const { child, done } = start(['shuffle', '--count', '3', '--json', ...SEEDED]);
    child.stdin.end('a\r\nb\r\nc\r\nd\r\n');
    const { lines } = JSON.parse((await done).text);
    expect([new Set(lines).size, lines.join('')]).toEqual([3, expect.stringMatching(/^[a-d]+$/)]);
  });

  test.for([
    ['LIST.CSV', 'Name\nAnn\n', [], '--header'],
    ['list.csv', 'Ann,1\n"Bo,2\n"Cy",3\n', ['--no-header'], 'quotation mark'],
    ['list.txt', Buffer.from('Jos\xe9\nJos\xe8\n', 'latin1'), ['--json'], 'not UTF-8'],
    ['blank.txt', ' \n\n', [], 'no entries'],
  ])(
    '%s is exit 2 before the device is opened',
    async ([name, content, flags, cause], { folder }) => {
      const { code, stderr } = await getrnd(
        'shuffle',
        fileOf(folder, name, content),
        ...flags,
        ...ABSENT,
      );
      expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
    },
  );

  test('a large file is refused unread', async ({ folder }) => {
    const file = fileOf(folder, 'list.txt', '');
    truncateSync(file, 100_000_001);
    const { code, stderr } = await getrnd('shuffle', file, ...ABSENT);
    expect([code, stderr]).toEqual([2, expect.stringContaining('limit of 100 MB')]);
  });
});
