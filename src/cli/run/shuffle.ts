import { isatty } from 'node:tty';
import { MAX_SEQUENCE } from '../../entropy/sequence.js';
import { usageError } from '../../support/errors.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { Lines, nameOfInput, readWhole, refuseSharedStdin } from '../inputs/lines.js';
import { print, printJson } from '../terminal/print.js';
import { deviceOptions, showingStartUp, withDevice } from './devices.js';

interface ShuffleFlags extends GlobalFlags {
  count?: number;
}

const LARGEST_FILE = 100_000_000;
const LINES_A_WRITE = 8192;

export async function runShuffle(
  flags: ShuffleFlags,
  context: Context,
  path?: string,
): Promise<void> {
  const { reporter, signal } = context;
  const file = path ?? '-';
  const name = nameOfInput(file);
  const options = deviceOptions(flags, context);
  if (path === undefined && isatty(0)) throw usageError('name a file, or pipe the lines in');
  refuseSharedStdin(file, flags);
  const bytes = await readWhole(file, LARGEST_FILE, signal);
  const lines = new Lines(bytes, name, MAX_SEQUENCE);
  if (flags.json && !lines.isUtf8)
    throw usageError(`${name} is not UTF-8, so JSON cannot hold its lines`, 'Leave out --json.');
  const { count = lines.count } = flags;
  if (lines.count === 0) throw usageError(`${name} has no lines`);
  if (count < 1 || count > lines.count)
    throw usageError(`--count must be 1 to ${lines.count}, the lines of ${name}, not ${count}`);
  if (count < lines.count && lines.hasBlankLine)
    reporter.notify({
      kind: 'warning',
      message: `${name} has a blank line, which can be drawn too`,
    });

  await withDevice(options, async (device, _, pool) => {
    const drawing = device.sequence({ min: 0, max: lines.count - 1, count, signal });
    const order = await showingStartUp(drawing, pool, context);
    if (flags.json) {
      const texts = order.map((index) => String(lines.at(index)).replace(/\r?\n$/, ''));
      return printJson({ lines: texts, emulated: device.info.emulated });
    }
    for (let at = 0; at < count; at += LINES_A_WRITE) {
      const part = order.slice(at, at + LINES_A_WRITE).map((index) => lines.at(index));
      if (!(await print(Buffer.concat(part), signal))) return;
    }
  });
}
