import { quoted, type Choices } from '../formats.js';
import { BadText } from './form.js';
import { commonest, most } from './lines.js';
import { isValue } from './notations.js';

/** With more distinct labels than this, they are taken for row names, not for channels such as "Temp". */
const MOST_LABELS = 8;
/** Labels of channels change at least this often in the head. A timestamp's AM or PM does not. */
const CHANGES_OF_A_CHANNEL = 4;

/** Returns an error if a row's label differs from the usual one. */
export type LabelCheck = (cells: string[]) => BadText | undefined;

/** Returns a check that tells "Value: 7" from "Temp: 23", and "5,7" from "Mean,127". */
export function labelCheck(rows: string[][], valueAt: number, { column }: Choices): LabelCheck {
  const beforeColon = (cells: string[]): string => {
    const cell = cells[valueAt] ?? '';
    const text = isValue(cell.trim()) ? `${cells[valueAt - 1] ?? ''} 0` : cell;
    return /\b([a-z]\w*)"?[:=][\s"]*[\w.+-]+\W*$/i.exec(text.slice(-80))?.[1] ?? '';
  };
  const inOwnColumn = (cells: string[]): string =>
    /^[\s"]*([a-z]\w*)[\s"]*$/i.exec(cells[valueAt - 1] ?? '')?.[1] ?? '';
  const names = rows.map(inOwnColumn);
  const changes = names.filter((name, at) => at > 0 && name !== names[at - 1]).length;
  const labelOf = changes >= CHANGES_OF_A_CHANNEL ? inOwnColumn : beforeColon;
  const labels = column === undefined ? rows.map(labelOf) : [];
  const usual =
    (new Set(labels).size <= Math.min(MOST_LABELS, labels.length / 4) && commonest(labels)) || '';
  const isNumbered = valueAt > 0 && most(rows, ([first = '']) => /\d/.test(first));

  return (cells) => {
    if (isNumbered && /^\D*$/.test(cells[0] ?? '') && /[g-z]/i.test(cells[0] ?? ''))
      return new BadText(`${quoted(cells[0]!)} stands where other rows have a number or a time`);
    if (usual === '' || labelOf(cells) === usual) return undefined;
    return new BadText(
      `${quoted(cells.join(' '))} is not labelled ${quoted(usual)}, as other rows are`,
      `Keep the rows of one label, with grep. To read every row, add --column ${valueAt + 1}.`,
    );
  };
}
