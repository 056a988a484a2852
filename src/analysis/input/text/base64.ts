import { AS_BYTES } from '../formats.js';
import { BadText, commonest, firstLine, most, refuse, type TextForm } from './form.js';
import { isValue, only } from './notations.js';

const LINE = /^[\w+/=-]+$/;
/** Its spare bits are zeros. A line of one long, wrapped text looks so at most one time in four. */
const UNPADDED_TOKEN = /^([^=]{4})*([^=][AQgw]|[^=]{2}[AEIMQUYcgkosw048])$/;
const TITLE_WORD = /^"?([A-Z]?[a-z_\d]{1,20}|[A-Z]{2,8})"?$/;
const TOKEN_LINES = 24;

const bare = (line: string): string => line.replace(/[\s"]/g, '');

export const base64: TextForm = ({ lines, body }, { format }) => {
  const rows = body.map((line) => line.trim().replace(/^"|"$/g, ''));
  const text = rows.filter((row) => LINE.test(row) && !isValue(row)).join('');
  if (format ? format !== 'base64' : text.length <= 0.8 * rows.join('').length) return undefined;
  const armour = lines.find((line) => /^-----(BEGIN|END) /.test(line));
  if (armour !== undefined) throw new BadText('is PEM armour, not samples');
  const width = commonest(rows.map((row) => row.length));
  // Noise that stays among the letters has no lines of one length, and no padding.
  const isWrapped =
    rows.length > 3 && width >= 16 && most(rows, (row) => row.length === width, 0.7);
  const isVaried = [/[a-z]/, /[A-Z]/, /\d/].every((kind) => kind.test(text));
  if (!format && !isWrapped && !isVaried && !/^[^=]+==?$/.test(text))
    throw new BadText(
      'could be base64, or samples that happen to be letters',
      `For base64, add --input-format base64. ${AS_BYTES}`,
    );
  const isData = (line: string): boolean => {
    const isTitle = line
      .trim()
      .split(/\s+/)
      .every((word) => TITLE_WORD.test(word));
    const isFull = line.length >= width && !/\S\s+\S/.test(line);
    return LINE.test(bare(line)) && (isFull || (!isTitle && bare(line).length % 4 === 0));
  };
  let rest = '';
  let tokenLines = 0;
  const decode = (part: string): Buffer =>
    part.replace(/=+$/, '').length % 4 === 1
      ? refuse(part.slice(-8), 'ends in the middle of a byte')
      : Buffer.from(part, 'base64');
  return {
    format: 'base64',
    form: 'base64',
    start: firstLine(lines, isData),
    read(line, samples, endsLine) {
      if (!format && /\S\s+\S/.test(line)) refuse(line, 'is not base64');
      const word = only(bare(line), /[^\w+/=-]/, 'base64');
      if (endsLine && word !== '') tokenLines = UNPADDED_TOKEN.test(word) ? tokenLines + 1 : 0;
      if (tokenLines === TOKEN_LINES)
        refuse(word, 'lacks its = padding, as the lines before it do; pad each line');
      const all = rest + word;
      rest = all.slice(all.length & ~3);
      // Padding may come midway, where two texts have been joined.
      for (const part of all.slice(0, all.length & ~3).split(/(?<==)(?!=)/))
        samples.append(decode(part));
    },
    cutAt: (line) => line.length,
    finish: (samples) => samples.append(decode(rest)),
  };
};
