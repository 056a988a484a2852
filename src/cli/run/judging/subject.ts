import { createHash, type Hash } from 'node:crypto';
import { fstatSync, statSync } from 'node:fs';
import { requireRoomToRead } from '../../../support/memory.js';
import { slice } from '../../../formats/head.js';
import { isPipedIn } from '../../../formats/open-stream.js';
import { usageError } from '../../../support/errors.js';
import { openInput, type Input, type InputOptions } from '../../../analysis/input/read-input.js';
import { titleOf, type DeviceInfo } from '../../../entropy/device-info.js';
import type { Connection, DeviceSettings } from '../../../core/index.js';
import {
  readSamples,
  requireLocal,
  sourceOf,
  type ReplySource,
  type SlowSource,
} from '../../../sources/reply-source.js';
import { unlessSystemError } from '../../../support/system-files.js';
import { aboutOf, describeAbout, type About } from '../../views/about.js';
import { linesOf, type View } from '../../views/analysis.js';
import { EMULATED_NOTE } from '../../views/device.js';
import { hasNews, lineOfReading } from '../../views/reading.js';
import type { SubjectFlags } from '../../flags/subject.js';
import type { Context } from '../../context.js';
import { show } from '../../terminal/print.js';
import { deviceOptions, needingNoClaim, slowSourceOf, withDevice } from '../devices.js';
import { DeviceTrial } from './device-trial.js';
import { planReport } from './report-file.js';
import { timed } from './timed.js';

/** What `test` and `assess` judge: a file, stdin or a device. */
export interface Subject extends Omit<Input, 'close'> {
  /** Hashes the judged bytes, if JSON or a report will name them. */
  hash: Hash | undefined;
  slowSource?: SlowSource;
  device?: { info: DeviceInfo; source: ReplySource; settings: DeviceSettings; hasClaim: boolean };
  /** Set when `test` reads a device. */
  trial?: DeviceTrial | undefined;
}

export interface Need extends Pick<InputOptions, 'wants'> {
  /** How many bytes to draw if -n does not say. */
  fromDevice?: (source: ReplySource) => number;
}

export interface Result {
  json: object;
  /** Fields that the JSON has only for a device. */
  ofDevice?: object;
  view: View;
  /** Lines that the terminal shows in place of the view's tables. */
  figures?: string[];
}

/** The default sample of a device. */
const USUAL_BYTES = 1_000_000;

/** Opens the subject for `job`. A device's `samples` are its replies, unfiltered and unconditioned. */
export async function withSubject<T>(
  flags: SubjectFlags,
  { wants, fromDevice }: Need,
  context: Context,
  job: (subject: Subject) => Promise<T>,
): Promise<T> {
  const { bytes, source, condition, minEntropy } = flags;
  const { inputFormat: format, bitOrder, column, wordBits } = flags;
  requireRoomToRead();
  const path = pathOf(flags);
  const hash = flags.json || flags.report !== undefined ? createHash('sha256') : undefined;
  if (path !== undefined) {
    if (source !== 'combined' || (condition ?? 'auto') !== 'auto' || minEntropy !== undefined) {
      const message =
        '--source, --condition and --min-entropy are for a device, not a file or stdin';
      throw usageError(message, 'Leave them out, or name a device with -d.');
    }
    if (flags.skip !== undefined)
      throw usageError('--skip is for "-d stream:PATH", not a file or stdin');
    const { reporter, signal } = context;
    const warn = (message: string): void => reporter.notify({ kind: 'warning', message });
    const options = { format, column, wordBits, bitOrder, wants, most: bytes, warn, signal };
    const input = await openInput(path, options);
    const limit = bytes !== undefined && {
      size: Math.min(bytes, input.size ?? bytes),
      chunks: slice(input.chunks, 0, bytes),
      lastBits: undefined,
    };
    try {
      return await job({ ...input, ...limit, hash });
    } finally {
      input.close();
      if (input.reading) reporter.say(lineOfReading(input.name, input.reading, wants));
    }
  }
  if (column !== undefined) throw usageError('--column is for a file or stdin, not a device');
  const options = { ...deviceOptions(flags, context), source, condition: condition ?? 'auto' };
  const opened = wants === 'samples' ? needingNoClaim(options) : options;
  return withDevice(opened, async (device, replies, pool) => {
    if (wants === 'samples') requireLocal(replies); // A server has no raw samples.
    const { port } = device.info;
    const size = bytes ?? fromDevice?.(replies) ?? USUAL_BYTES;
    const isTimed = bytes === undefined && !fromDevice && device.info.family === 'stream';
    const connection = pool.connections[0]!;
    const trial = wants === 'bytes' ? new DeviceTrial(connection, context) : undefined;
    const chunks = slice(trial?.chunks() ?? repliesOf(connection, context.signal), 0, size);
    return job({
      name: `${titleOf(device.info)} on ${port}`,
      size: isTimed ? undefined : size,
      chunks: isTimed ? timed(chunks, replies) : chunks,
      hash,
      trial,
      slowSource: slowSourceOf(pool),
      device: {
        info: device.info,
        source: replies,
        settings: device.settings,
        hasClaim: opened.minEntropy === minEntropy,
      },
    });
  });
}

export function aboutSubject({ device, trial, hash }: Subject): About {
  const sha256 = hash?.digest('hex');
  if (device === undefined) return aboutOf([], { sha256 });
  const { source, conditioner } = device.settings;
  const applied = [
    ...(device.source.treatment?.conditioners ?? []),
    ...(trial ? [conditioner] : []),
  ];
  const names = applied.filter((name) => name !== 'none').join('+');
  return aboutOf([device.info], { sha256, source, conditioner: names || 'none' });
}

/** Says whether a report may show the judged bytes. A device's go to nobody, but a file may be a key. */
export function showsValues({ device }: Subject, { bitmap = false }: SubjectFlags): boolean {
  return bitmap || device !== undefined;
}

/** Checks the flags and the path of the report, before the long work. */
export function planReportOn(flags: SubjectFlags, context: Context): ReturnType<typeof planReport> {
  const path = pathOf(flags);
  if (flags.bitmap && flags.report === undefined) throw usageError('--bitmap is for --report');
  if (path !== undefined) refuseToOverwrite(path, flags.report);
  return planReport(flags, context);
}

/** Prints a result, and then notes in its view what was read and how, for the report. */
export async function present(
  subject: Subject,
  flags: SubjectFlags,
  { json, ofDevice, view, figures }: Result,
  unit: Need['wants'],
  signal?: AbortSignal,
): Promise<void> {
  const { name, device, reading } = subject;
  const about = aboutSubject(subject);
  if (device?.info.emulated) view.notes.push(EMULATED_NOTE);
  // The JSON leaves out a reading that only repeats what --input-format said.
  const input = reading && (!flags.inputFormat || hasNews(reading)) ? reading : undefined;
  const origin = device && { ...ofDevice, emulated: device.info.emulated };
  await show(flags, { ...json, input, ...origin, about }, linesOf(view, figures), signal);
  if (reading) view.notes.push(`${lineOfReading(name, reading, unit)}.`);
  view.notes.push(...describeAbout(about));
}

/** Returns the path of the input, `-` for stdin, or undefined for a device. */
function pathOf({ file, device }: SubjectFlags): string | undefined {
  if (file !== undefined && device !== undefined)
    throw usageError('give either a file or -d, not both');
  if (file !== undefined) return file;
  if (device !== undefined) return undefined;
  return isPipedIn() ? '-' : undefined;
}

function refuseToOverwrite(path: string, report: string | undefined): void {
  if (report === undefined) return;
  const input = unlessSystemError(() => (path === '-' ? fstatSync(0) : statSync(path)));
  const output = unlessSystemError(() => statSync(report));
  if (input?.isFile() && input.dev === output?.dev && input.ino === output.ino) {
    throw usageError(`the report would replace its own input, ${report}`);
  }
}

async function* repliesOf(connection: Connection, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const { settings, record } = connection;
  for (;;) {
    signal.throwIfAborted();
    for (const { bytes } of await readSamples(sourceOf(connection), settings.source, 1)) {
      record.alarms.countReply(); // Bad statuses fail a device only if they are close together.
      yield bytes;
    }
  }
}

/** Passes the chunks on with a progress bar, and keeps the first `keep` bytes in `kept`. */
export async function* watched(
  { chunks, size, hash, slowSource }: Subject,
  { reporter }: Context,
  kept: Uint8Array[],
  keep: number,
): AsyncGenerator<Uint8Array> {
  const progress = reporter.isInteractive
    ? (await import('../../terminal/progress.js')).startProgress(reporter, size, 'stop', slowSource)
    : undefined;
  let seen = 0;
  try {
    for await (const chunk of chunks) {
      if (seen < keep) kept.push(chunk.subarray(0, keep - seen));
      hash?.update(chunk.subarray(0, Math.max(0, (size ?? Infinity) - seen)));
      seen += chunk.length;
      progress?.update(seen);
      yield chunk;
    }
  } finally {
    progress?.stop();
  }
}
