export interface Banner {
  text: string;
  /** In bytes, with the line ends. */
  length: number;
  /** If not, the samples may have spelt it by chance. */
  isCertain: boolean;
}

const [CERTAIN, LIKELY] = [1e-12, 1e-6];

/** Lines of text before binary, judged by how seldom the bytes behind them would spell as much. */
export function bannerOf(head: Buffer): Banner | undefined {
  const text = head.toString('latin1');
  const lines = text.match(/(?:\xef\xbb\xbf)?[ -~\t]*(?:\r*\n|\r)/gy) ?? [];
  const rest = text.slice(lines.join('').length);
  const shareOf = (pattern: RegExp): number =>
    (rest.length - rest.replace(pattern, '').length + 1) / (rest.length + 2);
  const [letter, lineEnd] = [shareOf(/[ -~\t]/g), Math.max(1 / 256, shareOf(/[\r\n]/g) / 2)];
  let [length, chance] = [0, 1];
  let [sinceLength, sinceChance] = [0, 1];
  for (const line of lines) {
    const letters = line.replace(/[\r\n]/g, '').length;
    sinceLength += line.length;
    sinceChance *= letter ** letters * lineEnd ** (line.length - letters);
    // Each line must be unlikely in itself, or the first samples could be taken for one more.
    if (sinceChance > LIKELY || letters < 2) continue;
    [length, chance] = [length + sinceLength, chance * sinceChance];
    [sinceLength, sinceChance] = [0, 1];
  }
  if (length === 0) return undefined;
  return { text: text.slice(0, length).trim(), length, isCertain: chance < CERTAIN };
}
