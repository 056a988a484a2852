import { quoted, type Choices } from '../formats.js';
import { BadText } from './form.js';

/** More kinds than this are names of the rows, not of what they hold. */
const MOST_LABELS = 8;
const WORD = /\b[a-z][a-z_]*\d*\b/gi;
/** Words of a timestamp, which change as the time does. */
const CALENDAR =
  /^([ap]m|[a-z]{1,3}[sde]t|(mon|tue|wed|thu|fri|sat|sun|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)$/i;

/** Says what is wrong with a row's label, if anything. */
export type LabelCheck = (cells: string[]) => BadText | undefined;

/** Tells "Value: 7" from "Temp: 23" and "Mean,127", by the words before column `valueAt`'s value. */
export function labelCheck(rows: string[][], valueAt: number, { column }: Choices): LabelCheck {
  const labelOf = (cells: string[]): string => {
    const text = cells.slice(0, valueAt + 1).join(' ');
    if (!/[a-z]/i.test(text)) return '';
    const words =
      text
        .slice(0, 200)
        .replace(/\w+\W*$/, '')
        .match(WORD) ?? [];
    return words.filter((word) => !CALENDAR.test(word)).join(' ');
  };
  const counts = new Map<string, number>();
  for (const label of rows.map(labelOf)) counts.set(label, (counts.get(label) ?? 0) + 1);
  const [usual = ''] = [...counts].sort((a, b) => b[1] - a[1])[0] ?? [];
  const areNames = counts.size > Math.min(MOST_LABELS, rows.length / 4);
  if (areNames || (column !== undefined && usual !== '')) return () => undefined;
  return (cells) => {
    if (labelOf(cells) === usual) return undefined;
    const line = quoted(cells.join(' '));
    return usual === ''
      ? new BadText(`${line} has a label, and the other rows have none`)
      : new BadText(
          `${line} is not labelled ${quoted(usual)}, as other rows are`,
          `Keep the rows of one label, with grep. To read every row, add --column ${valueAt + 1}.`,
        );
  };
}
