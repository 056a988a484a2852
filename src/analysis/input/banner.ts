export interface Banner {
  text: string;
  /** In bytes, with the line ends. */
  length: number;
  /** If not, the samples may have spelt it by chance. */
  isCertain: boolean;
}

const [CERTAIN, LIKELY, LIKELY_BLANK] = [1e-11, 2.5e-5, 1e-3];
/** How much oftener random bytes spell some line as unlikely as a given one; measured on 10^8 files. */
const OTHER_LINES = 25;
/** Line noise before a banner, the letters of a code page, and the escapes of colours. */
const MOST_STRAYS = 4;

/** In Latin-1: a printable character of ASCII or UTF-8. */
const LETTER = /[ -~]|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/g;

const countOf = (pattern: RegExp, text: string): number => text.match(pattern)?.length ?? 0;

/** Lines of text before binary, judged by how seldom the bytes behind them would spell as much. */
export function bannerOf(head: Buffer): Banner | undefined {
  const text = head.toString('latin1');
  const lines = leadingLines(text);
  const rest = text.slice(lines.join('').length);
  const shareOf = (pattern: RegExp): number => (countOf(pattern, rest) + 1) / (rest.length + 2);
  const [letter, tab] = [shareOf(LETTER), shareOf(/\t/g)];
  // A head holds too few line ends to trust a low count, unless it is as poor in letters.
  const lineEnd = Math.max(shareOf(/[\r\n]/g) / 2, letter / 100);
  const chanceOf = (line: string): number =>
    (line.includes('\t') ? letter + tab : letter) **
      (countOf(LETTER, line) + countOf(/\t/g, line)) *
    // A stray could have stood anywhere, and there could have been more or fewer.
    (4 * line.length) ** straysOf(line) *
    lineEnd ** countOf(/[\r\n]/g, line);

  let [length, chance] = [0, 1];
  let [since, lineEnds] = ['', ''];
  let sinceChance = 1;
  for (const line of lines) {
    since += line;
    sinceChance *= chanceOf(line);
    // Each line must be unlikely in itself, or the first samples could be taken for one more.
    const isBlank = length > 0 && since === lineEnds.repeat(since.length / lineEnds.length);
    const overall = isBlank ? sinceChance : OTHER_LINES * sinceChance;
    if (overall > (isBlank ? LIKELY_BLANK : LIKELY)) continue;
    if (!isBlank && countOf(LETTER, line) < 2 + 4 * straysOf(line)) continue;
    [length, chance] = [length + since.length, chance * overall];
    [since, sinceChance, lineEnds] = ['', 1, /[\r\n]+$/.exec(line)![0]];
  }
  if (length === 0) return undefined;
  return { text: head.toString('utf8', 0, length).trim(), length, isCertain: chance < CERTAIN };
}

function straysOf(line: string): number {
  return line.replace(LETTER, '').replace(/[\t\r\n]/g, '').length;
}

function leadingLines(text: string): string[] {
  const lines = text.match(/[^\r\n]*(?:\r*\n|\r)/gy) ?? [];
  const end = lines.findIndex((line) => straysOf(line) > MOST_STRAYS);
  return end < 0 ? lines : lines.slice(0, end);
}
