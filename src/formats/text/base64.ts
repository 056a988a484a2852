import { AS_BYTES } from '../formats.js';
import { BadText, refuse, refuseCut, type TextForm } from './form.js';
import { commonest, firstLine, most } from './lines.js';
import { isValue, only } from './notations.js';

const LINE = /^[\w+/=-]+$/;
/** Matches a complete base64 value with its padding left off. A wrapped line matches at most one time in four. */
const UNPADDED_TOKEN = /^([^=]{4})*([^=][AQgw]|[^=]{2}[AEIMQUYcgkosw048])$/;
const TITLE_WORD = /^"?([A-Z]?[a-z_\d]{1,20}|[A-Z]{2,8})"?$/;
const TOKEN_LINES = 24;

const bare = (line: string): string => line.replace(/[\s"]/g, '');

/** Throws if the text is something else that is written in base64's alphabet. */
function refuseLookAlikes(text: string): void {
  const ambiguous = (kind: string, advice: string): BadText =>
    new BadText(`could be ${kind}, or base64`, `${advice} For base64, add --input-format base64.`);
  const letters = new Set(text).size;
  if (/^([A-Z2-7=]+|[a-z2-7=]+)$/.test(text) && letters > 28)
    throw ambiguous('base32', 'For base32, pipe it in through base32 -d.');
  if (/^([\da-f]{8}(-[\da-f]{4}){4}[\da-f]{8}){2}/i.test(text))
    throw ambiguous('UUIDs', 'UUIDs are no samples: some of their bits are fixed.');
  if (letters === 2 && !/[A=]/.test(text) && new Set(text.match(/.{4}/g)).size > 4)
    throw ambiguous('flips of a coin', 'For flips, write them as 0 and 1.');
}

export const base64: TextForm = ({ lines, body }, { format }) => {
  const rows = body.map((line) => line.trim().replace(/^"|"$/g, ''));
  const text = rows.filter((row) => LINE.test(row) && !isValue(row)).join('');
  if (format ? format !== 'base64' : text.length <= 0.8 * rows.join('').length) return undefined;
  if (/^-----(BEGIN|END) /m.test(lines.join('\n'))) throw new BadText('is PEM armour, not samples');
  const width = commonest(rows.map((row) => row.length));
  if (!format) refuseLookAlikes(text);
  // Binary noise that happens to stay among the letters has neither equal lines nor padding.
  const isWrapped =
    rows.length > 3 && width >= 16 && most(rows, (row) => row.length === width, 0.7);
  const isVaried = [/[a-z]/, /[A-Z]/, /\d/].every((kind) => kind.test(text));
  if (!format && !isWrapped && !isVaried && !/^[^=]+==?$/.test(text))
    throw new BadText(
      'could be base64, or samples that happen to be letters',
      `For base64, add --input-format base64. ${AS_BYTES}`,
    );
  const isData = (line: string): boolean => {
    const words = line.trim().split(/\s+/);
    const isTitle = words.every((word) => TITLE_WORD.test(word));
    const isFull = line.length >= width && !/\S\s+\S/.test(line);
    return LINE.test(bare(line)) && (isFull || (!isTitle && bare(line).length % 4 === 0));
  };
  let rest = '';
  let tokenLines = 0;
  let hasEnded = false;
  const isOdd = (line: string): boolean => !format && isWrapped && bare(line).length !== width;
  const decode = (part: string): Buffer =>
    part.split('=', 1)[0]!.length % 4 === 1
      ? refuseCut(part.slice(-8), 'ends in the middle of a byte')
      : Buffer.from(part, 'base64');
  return {
    format: 'base64',
    form: 'base64',
    start: firstLine(lines, isData),
    read(line, samples, endsLine) {
      if (!format && /\s/.test(line.trim())) refuse(line, 'is not base64');
      const word = only(bare(line), /[^\w+/=-]/, 'base64');
      if (hasEnded && isOdd(line) && TITLE_WORD.test(word)) refuse(word, 'is not base64');
      if (word !== '') hasEnded = endsLine && isOdd(line);
      if (endsLine && word !== '') tokenLines = UNPADDED_TOKEN.test(word) ? tokenLines + 1 : 0;
      if (tokenLines === TOKEN_LINES)
        refuse(word, 'lacks its = padding, as the lines before it do; pad each line');
      const all = rest + word;
      rest = all.slice(all.length & ~3);
      // Padding may come midway, where two texts have been joined.
      for (const part of all.slice(0, all.length & ~3).match(/[^=]+=*|=+/g) ?? [])
        samples.append(decode(part));
    },
    isOdd: (line) => isOdd(line) && !bare(line).endsWith('='),
    cutAt: (line) => line.length,
    finish: (samples) => samples.append(decode(rest)),
  };
};
