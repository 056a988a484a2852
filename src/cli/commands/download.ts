import { isatty } from 'node:tty';
import { Option, type Command } from 'commander';
import { CONDITIONER_NAMES } from '../../entropy/conditioners/names.js';
import { SOURCE_NAMES } from '../../entropy/sources.js';
import type { Device, OpenOptions } from '../../index.js';
import { FORMATS, type FormatName } from '../../output/formats.js';
import { asSwrngOption, decimal, examples, minEntropyOption } from '../arguments.js';
import { deviceOptions, withDevice } from '../context.js';
import type { Context, DefineCommand, GlobalFlags } from '../context.js';
import { formatDuration, formatSize, parseSize } from '../sizes.js';

type SourceFlags = Pick<OpenOptions, 'source' | 'condition' | 'minEntropy' | 'profile'>;

interface DownloadFlags extends GlobalFlags, SourceFlags {
  bytes?: number;
  output?: string;
  format: FormatName;
  healthTests: boolean;
  asSwrng?: boolean;
}

export const defineDownload: DefineCommand = (program, context) => {
  const choice = (flag: string, help: string, choices: readonly string[]): Option =>
    new Option(flag, help).choices(choices).default(choices[0]);
  program
    .command('download')
    .description('write checked random bytes to a file or stdout')
    .option('-n, --bytes <size>', 'how many: 4096, 10MB, 1GiB (default: until stopped)', parseSize)
    .option('-o, --output <file>', 'where to write them (default: stdout)')
    .addOption(choice('--format <format>', 'how to write them', Object.keys(FORMATS)))
    .addOption(choice('--source <source>', 'which output of the device', SOURCE_NAMES))
    .addOption(
      choice(
        '--condition <name>',
        'full-entropy compresses, and is the one for keys; the others even out bias and add no entropy',
        ['auto', ...CONDITIONER_NAMES],
      ),
    )
    .addOption(minEntropyOption())
    .addOption(asSwrngOption())
    .option('--no-health-tests', 'pass the bytes on untested')
    .option('--profile <n>', 'SwiftRNG: set this power profile first, 0 to 9', decimal('--profile'))
    .addHelpText(
      'after',
      examples(
        'getrnd download -n 10MB -o file.bin',
        'getrnd download -n 32 --condition full-entropy --format hex',
        'getrnd download | dieharder -g 200 -a',
      ),
    )
    .action((_: unknown, command: Command) => download(command.optsWithGlobals(), context));
};

async function download(flags: DownloadFlags, context: Context): Promise<void> {
  const { reporter, signal } = context;
  const { bytes, source, condition, minEntropy, healthTests, profile, asSwrng } = flags;
  const { planOutput } = await import('../../output/target.js');
  const { save } = await import('../../output/save.js');
  const target = planOutput(flags.output, flags.format);
  const options = { source, condition, minEntropy, healthTests, profile, asSwrng };
  // A bar would be drawn into text that is scrolling by.
  const showBar = reporter.isInteractive && !flags.verbose && !(target.isStdout && isatty(1));
  const bars = showBar ? await import('../progress.js') : undefined;

  // The device comes first, so that a second, busy download never touches the first one's file.
  const summary = await withDevice(
    { ...deviceOptions(flags, context), ...options },
    async (device) => {
      const startMs = performance.now();
      const progress = bars?.startProgress(reporter, bytes);
      const saved = await save(() => device.stream({ bytes, signal }), target, {
        endless: bytes === undefined,
        signal,
        notify: reporter.notify,
        onProgress: (done) => progress?.update(done),
      }).finally(() => progress?.stop());
      const seconds = (performance.now() - startMs) / 1000;
      return saved.readerLeft ? undefined : summarise(device, saved.bytes, seconds, target.name);
    },
  );

  if (summary === undefined) return;
  if (!flags.json) return reporter.say(describe(summary));
  const { printJson, toJson } = await import('../print.js');
  if (target.isStdout) process.stderr.write(`${toJson(summary)}\n`);
  else await printJson(summary);
}

type Summary = Device['settings'] &
  Device['stats'] & {
    bytes: number;
    seconds: number;
    bytesPerSecond: number;
    output: string;
    emulated: boolean;
    device: Device['info'];
  };

function summarise(device: Device, bytes: number, seconds: number, output: string): Summary {
  const { settings, stats, info } = device;
  const bytesPerSecond = Math.round(bytes / seconds);
  return {
    bytes,
    seconds,
    bytesPerSecond,
    output,
    ...settings,
    ...stats,
    emulated: info.emulated,
    device: info,
  };
}

function describe(summary: Summary): string {
  const { bytes, seconds, bytesPerSecond, output, source, conditioner, alarms, retries } = summary;
  const count = (number: number, one: string, many: string): string =>
    `${number.toLocaleString('en')} ${number === 1 ? one : many}`;
  const health = summary.healthTests ? count(alarms, 'alarm', 'alarms') : 'health tests off';
  return (
    `${count(bytes, 'byte', 'bytes')} to ${output} in ${formatDuration(seconds)} ` +
    `(${formatSize(bytesPerSecond)}/s); source ${source}, conditioner ${conditioner}, ` +
    `${health}, ${count(retries, 'retry', 'retries')}`
  );
}
