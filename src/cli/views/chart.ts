const COLUMNS = 64;
const ROWS = 3;
const BLOCKS = ' ▁▂▃▄▅▆▇█';

/** Draws 256 bins in 64 columns. Each column shows whichever of its four is furthest from the mean. */
export function drawHistogram(counts: number[]): string[] {
  const mean = counts.reduce((a, b) => a + b) / counts.length;
  const width = counts.length / COLUMNS;
  const columns = Array.from({ length: COLUMNS }, (_, column) =>
    counts
      .slice(column * width, (column + 1) * width)
      .reduce((a, b) => (Math.abs(b - mean) > Math.abs(a - mean) ? b : a)),
  );
  const top = Math.max(...counts, 2 * mean, 1);
  const rows = Array.from({ length: ROWS }, (_, fromTop) => {
    const eighths = (count: number): number =>
      Math.ceil((8 * ROWS * count) / top) - 8 * (ROWS - 1 - fromTop);
    const bars = columns.map((count) => BLOCKS[Math.max(0, Math.min(8, eighths(count)))]);
    return `${(fromTop === 0 ? String(Math.round(top)) : '').padStart(7)} │${bars.join('')}`;
  });
  return [...rows, `${'0'.padStart(7)} └00${'ff'.padStart(COLUMNS - 2, '─')}`];
}
