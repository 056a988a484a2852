import { createHash } from 'node:crypto';
import { isatty } from 'node:tty';
import { usageError } from '../../support/errors.js';
import { counted, grouped } from '../../support/sizes.js';
import { printable } from '../../support/printable.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { Entries } from '../inputs/entries.js';
import { nameOfInput, readWhole, refuseSharedStdin } from '../inputs/read-whole.js';
import { print, printJson } from '../terminal/print.js';
import { aboutOf } from '../views/about.js';
import { deviceOptions, orFromService, showingStartUp, withDevice } from './devices.js';

interface ShuffleFlags extends GlobalFlags {
  count?: number;
  /** Undefined for a plain list, which has neither --header nor --no-header. */
  header?: boolean;
}

const LARGEST_FILE = 100_000_000;
/** So few stay in the processor's cache while they are gathered. */
const ENTRIES_A_WRITE = 2048;

export async function runShuffle(
  flags: ShuffleFlags,
  context: Context,
  path?: string,
): Promise<void> {
  const { reporter, signal } = context;
  const file = path ?? '-';
  const name = nameOfInput(file);
  const options = { ...deviceOptions(flags, context), ...orFromService(context) };
  if (path === undefined && isatty(0)) throw usageError('name a file, or pipe the lines in');
  refuseSharedStdin(file, flags);
  const bytes = await readWhole(file, LARGEST_FILE, signal);
  const entries = new Entries(bytes, name);
  await findEntries(entries, flags.header, signal);
  if (flags.json && !entries.isUtf8)
    throw usageError(
      `${name} is not UTF-8, so JSON cannot hold its lines`,
      'Save it as UTF-8, or leave out --json.',
    );
  const { count = entries.count } = flags;
  if (entries.count === 0) throw usageError(`${name} has no entries`);
  if (count < 1 || count > entries.count)
    throw usageError(`--count must be 1 to ${entries.count}, the entries of ${name}, not ${count}`);
  const repeats = entries.countRepeats();

  await withDevice(options, async (device, _, pool) => {
    const drawing = device.sequence({ min: 0, max: entries.count - 1, count, signal });
    const order = await showingStartUp(drawing, pool, context);
    if (flags.json) {
      const { header, blanks } = entries;
      const lines = order.map((index) => entries.textAt(index));
      const sha256 = createHash('sha256').update(bytes).digest('hex');
      const about = aboutOf([device.info], { sha256 });
      const counts = { entries: entries.count, blanks, repeats };
      await printJson({ lines, ...counts, header, emulated: device.info.emulated, about }, signal);
    } else {
      await printEntries(entries, order, signal);
    }
  });
  reporter.say(summaryOf(entries, count, repeats));
}

async function findEntries(
  entries: Entries,
  hasHeader: boolean | undefined,
  signal: AbortSignal,
): Promise<void> {
  if (hasHeader !== undefined)
    return (await import('../inputs/table.js')).addRecords(entries, hasHeader, signal);
  if (/\.[ct]sv$/i.test(entries.name))
    throw usageError(
      `${entries.name} is a table, and getrnd cannot tell whether its first row is an entry`,
      'Give --header if that row names the columns, or --no-header if it takes part.',
    );
  entries.addLines();
}

async function printEntries(entries: Entries, order: number[], signal: AbortSignal): Promise<void> {
  // A terminal would obey an entry's control characters, which can erase the line above. Tabs cannot.
  const shown = (index: number): string =>
    `${entries.textAt(index).split('\t').map(printable).join('\t')}\n`;
  const isTerminal = isatty(1);
  for (let at = 0; at < order.length; at += ENTRIES_A_WRITE) {
    const part = order.slice(at, at + ENTRIES_A_WRITE);
    if (!(await print(isTerminal ? part.map(shown).join('') : entries.join(part), signal))) return;
  }
}

function summaryOf({ count, blanks, header }: Entries, drawn: number, repeats: number): string {
  return [
    `Drew ${grouped(drawn)} from ${counted(count, 'entry', 'entries')},`,
    `of which ${counted(repeats, 'is a repeat', 'are repeats')}.`,
    `Left out ${counted(blanks, 'blank')}${header === undefined ? '.' : `, and the header: ${header.slice(0, 100)}`}`,
  ].join(' ');
}
