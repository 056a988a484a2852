// Helpers with which the text forms tell lines of data from titles and comments.

export const LINE_END = /\r\n|\n|\r/;

/** Checks that most items pass. Detection tolerates bad lines so that the reader can name them. */
export function most<T>(items: T[], holds: (item: T, at: number) => boolean, share = 0.9): boolean {
  return items.length > 0 && items.filter(holds).length >= share * items.length;
}

export function tallyOf<T>(items: T[]): Map<T, number> {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

/** Returns the most frequent item. A tie goes to the largest number, or the first string. */
export function commonest<T>(items: T[]): T | 0 {
  const counts = [...tallyOf(items)];
  return counts.sort((a, b) => b[1] - a[1] || Number(b[0]) - Number(a[0]) || 0)[0]?.[0] ?? 0;
}

/** Returns the length that nearly all lines but the last share, if there are more than eight. */
export function usualOf(lengths: number[]): number | undefined {
  const usual = commonest(lengths);
  const agree = most(lengths.slice(0, -1), (length) => length === usual, 0.98 - 1 / lengths.length);
  return lengths.length > 8 && agree ? usual : undefined;
}

/** Checks for a row that only numbers the columns under it. */
export function isRuler(row: string[], next: string[] = []): boolean {
  const counts = (words: string[], radix: number): boolean =>
    words.length >= 8 &&
    words.every((word, at) => parseInt(word, radix) === parseInt(words[0]!, radix) + at);
  const matches = (radix: number): boolean =>
    parseInt(row[0]!, radix) <= 1 && counts(row, radix) && !counts(next, radix);
  return [10, 16].some(matches);
}

export const isComment = (line: string): boolean => /^\s*(#|\/\/ |\/\* |%|-- |==|```)/.test(line);

/** Checks whether a line ends in a missing-value mark, such as NaN, or in non-ASCII digits. */
export const isBadValue = (line: string): boolean =>
  /(^|[;,\t>])[\s"]*(nan|-?inf(inity)?|n\/?a|null|#[A-Z/0]+[!?]|[^\P{Nd}\d]+)[\s"]*$/iu.test(line);

/** Returns the first data line's index, or 0 if there is none, so that an error names line 1. */
export function firstLine(lines: string[], isData: (line: string) => boolean): number {
  const index = lines.findIndex((line) => !isComment(line) && isData(line));
  return Math.max(0, index);
}

/** Checks whether --column means the column or array at this index, which has this name. */
export const isColumn = (column: string, at: number, name = ''): boolean =>
  /^\d+$/.test(column) ? Number(column) === at + 1 : column.toLowerCase() === name.toLowerCase();
