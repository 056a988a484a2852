import { BadText, type TextForm } from './form.js';
import { firstLine } from './lines.js';
import { listPlan } from './list.js';
import { decimal, numbers } from './notations.js';

/** Recognises dieharder's text format: a header with `type:` and `numbit:`, then one word a line. */
export const dieharder: TextForm = ({ lines }, { wordBits }) => {
  const field = (name: string): string | undefined =>
    new RegExp(`^[ \\t"]*${name}: *(\\w+)`, 'im').exec(lines.join('\n'))?.[1];
  const type = field('type');
  const width = Number(field('numbit'));
  if (type === undefined || !(width > 0)) return undefined;
  if (width > 64 || (wordBits === undefined && width % 8 !== 0))
    throw new BadText(
      `holds words of ${width} bits, which do not fill their bytes`,
      'getrnd assess reads words of 9 to 64 bits with --word-bits.',
    );
  const bits = wordBits ?? width;
  if (!/^[diuxb]$/i.test(type)) throw new BadText(`has dieharder's type ${type}, not d, x or b`);
  const notation = /[diu]/i.test(type)
    ? decimal(bits)
    : numbers(type === 'b' ? 'bits' : 'hex', bits, true);
  const header = lines.findLastIndex(
    (line, at) => at < 100 && /^\W*(type|count|numbit):/i.test(line),
  );
  return {
    ...listPlan(notation, { values: 1 }),
    form: `dieharder's text format, little-endian words of ${bits} bits`,
    start: header + 1 + firstLine(lines.slice(header + 1), (line) => line.trim() !== ''),
  };
};
