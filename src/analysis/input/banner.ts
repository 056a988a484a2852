interface Banner {
  text: string;
  /** In bytes, with the line ends. */
  length: number;
  /** False if random samples could have spelt the text by chance. */
  isCertain: boolean;
}

const CERTAIN = 1e-11;
const LIKELY = 2.5e-5;
const LIKELY_BLANK = 1e-3;
/** How many times likelier it is that random bytes spell any such line; measured on 10^8 files. */
const OTHER_LINES = 25;
/** Unprintable bytes allowed in a line: line noise, code-page letters and colour escapes. */
const MOST_UNPRINTABLE = 4;

/** Matches one printable ASCII or UTF-8 character in bytes that were decoded as Latin-1. */
const LETTER = /[ -~]|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/g;

const countOf = (pattern: RegExp, text: string): number => text.match(pattern)?.length ?? 0;

/** Finds lines of text before binary data, if that data would be unlikely to spell them. */
export function bannerOf(head: Buffer): Banner | undefined {
  const text = head.toString('latin1');
  const lines = leadingLines(text);
  const rest = text.slice(lines.join('').length);
  const shareOf = (pattern: RegExp): number => (countOf(pattern, rest) + 1) / (rest.length + 2);
  const letter = shareOf(LETTER);
  const tab = shareOf(/\t/g);
  // The head has too few line ends for a low count to be trusted, unless letters are rare too.
  const lineEnd = Math.max(shareOf(/[\r\n]/g) / 2, letter / 100);
  const chanceOf = (line: string): number =>
    (line.includes('\t') ? letter + tab : letter) **
      (countOf(LETTER, line) + countOf(/\t/g, line)) *
    // Allow for any position and any number of unprintable bytes.
    (4 * line.length) ** unprintablesIn(line) *
    lineEnd ** countOf(/[\r\n]/g, line);

  let length = 0;
  let chance = 1;
  let since = '';
  let lineEnds = '';
  let sinceChance = 1;
  for (const line of lines) {
    since += line;
    sinceChance *= chanceOf(line);
    // Each line must be unlikely in itself, or the first samples could be taken for one more.
    const isBlank = length > 0 && since === lineEnds.repeat(since.length / lineEnds.length);
    const overall = isBlank ? sinceChance : OTHER_LINES * sinceChance;
    if (overall > (isBlank ? LIKELY_BLANK : LIKELY)) continue;
    if (!isBlank && countOf(LETTER, line) < 2 + 4 * unprintablesIn(line)) continue;
    length += since.length;
    chance *= overall;
    since = '';
    sinceChance = 1;
    lineEnds = /[\r\n]+$/.exec(line)![0];
  }
  if (length === 0) return undefined;
  return { text: head.toString('utf8', 0, length).trim(), length, isCertain: chance < CERTAIN };
}

function unprintablesIn(line: string): number {
  return line.replace(LETTER, '').replace(/[\t\r\n]/g, '').length;
}

function leadingLines(text: string): string[] {
  const lines = text.match(/[^\r\n]*(?:\r*\n|\r)/gy) ?? [];
  const end = lines.findIndex((line) => unprintablesIn(line) > MOST_UNPRINTABLE);
  return end < 0 ? lines : lines.slice(0, end);
}
