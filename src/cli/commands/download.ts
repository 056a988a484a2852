import { isatty } from 'node:tty';
import { Option, type Command } from 'commander';
import { FORMATS, type FormatName } from '../../output/formats.js';
import type { Target } from '../../output/target.js';
import {
  addClientFlags,
  addMixFlags,
  addReplaceFlags,
  conditionOption,
  examples,
  sourceOption,
} from '../flags/arguments.js';
import { slowSourceOf, type Context, type DefineCommand } from '../context.js';
import type { Progress } from '../terminal/progress.js';
import { addPoolFlags, poolSettings, type PoolFlags } from '../flags/pool.js';
import { postponeOptimiser } from '../optimiser.js';
import type { ReplaceFlags } from '../terminal/consent.js';
import { LONGEST_KEY } from '../../entropy/seed-formats.js';
import { parseSize } from '../../support/sizes.js';

interface DownloadFlags extends PoolFlags, ReplaceFlags {
  bytes?: number;
  output?: string;
  format: FormatName;
  resume?: boolean;
  progress?: boolean;
}

export const defineDownload: DefineCommand = (program, context) => {
  const command = program
    .command('download')
    .description('write checked random bytes to a file or stdout')
    .optionsGroup('Output:')
    .option('-n, --bytes <size>', 'how many: 4096, 10MB, 1GiB (default: until stopped)', parseSize)
    .option('-o, --output <file>', 'where to write them (default: stdout)')
    .addOption(
      new Option('--format <format>', 'how to write them')
        .choices(Object.keys(FORMATS))
        .default('bin'),
    )
    .option('--resume', 'continue an interrupted download to FILE; without -n, also add to FILE');
  addReplaceFlags(command)
    .option('--progress', 'show the progress even when the bytes go to a pipe')
    .optionsGroup('Entropy:')
    .addOption(conditionOption(`full-entropy up to ${LONGEST_KEY} bytes, else auto`))
    .addOption(sourceOption())
    .option('--no-health-tests', 'give the bytes out untested, even those of a broken device');
  addClientFlags(addPoolFlags(addMixFlags(command, 'the default with full-entropy')))
    .addHelpText(
      'after',
      examples(
        'getrnd download -n 10MB -o file.bin',
        'getrnd download -n 32 --format hex',
        'getrnd download | dieharder -g 200 -a',
        'getrnd download --all --wait --resume -n 1TB -o big.bin',
      ),
    )
    .action((_: unknown, command: Command) => download(command.optsWithGlobals(), context));
};

async function download(flags: DownloadFlags, context: Context): Promise<void> {
  const { reporter, signal } = context;
  const { leadsToOutput, planOutput } = await import('../../output/target.js');
  if (flags.format === 'bin' && leadsToOutput(2, flags.output)) reporter.leaveStderr();
  const { replacementOf } = await import('../terminal/consent.js');
  const target = await planOutput(flags.output, flags.format, {
    resume: flags.resume ? { totalBytes: flags.bytes } : undefined,
    isResumable: flags.format === 'bin',
    ...replacementOf(flags, context),
  });
  try {
    await downloadTo(target, flags, context);
  } catch (error) {
    // With nothing written, a success would leave an old file looking like a new one.
    const replacesFile = !target.isStdout && !target.isPipe && !flags.resume;
    const isNormalEnd = error === signal.reason && flags.bytes === undefined && !replacesFile;
    if (!isNormalEnd) throw error;
    reporter.say('Stopped before any new byte was written');
  }
}

/** A download that could be a key gets the default for use. A longer one may be for dieharder to judge. */
function conditionOf({ condition, bytes = Infinity }: DownloadFlags): DownloadFlags['condition'] {
  return condition ?? (bytes > LONGEST_KEY ? 'auto' : undefined);
}

async function downloadTo(target: Target, flags: DownloadFlags, context: Context): Promise<void> {
  const { reporter, signal } = context;
  const { bytes: totalBytes } = flags;
  const { leadsToOutput } = await import('../../output/target.js');
  const { save } = await import('../../output/save.js');
  const { openPool } = await import('../../connect/open-pool.js');
  const { loadKernels } = await import('../../entropy/kernels.js');
  const { describeSummary, summarise } = await import('../views/download-summary.js');
  // A bar would be drawn into text that is scrolling by: ours, or that of the pipe's reader.
  const hasOtherText =
    flags.verbose || (target.isStdout && isatty(1)) || (target.isPipe && !flags.progress);
  const showBar = reporter.isInteractive && !hasOtherText;
  const bars = showBar ? await import('../terminal/progress.js') : undefined;

  // The devices come first, so that a download that cannot start leaves a partial file alone.
  const settings = await poolSettings({ ...flags, condition: conditionOf(flags) }, context);
  const meanwhile = (): void => {
    target.preload?.();
    void import('node:v8');
  };
  const pool = await openPool({ ...settings, meanwhile, ...(!showBar && { showWait: undefined }) });
  // Several devices keep the thread busy, and need the optimiser at once.
  if (loadKernels() && pool.slots.length === 1) await postponeOptimiser();
  let startMs = 0;
  let progress: Progress | undefined;
  let summary;
  try {
    const saved = await save(pool, target, {
      totalBytes,
      signal,
      notify: reporter.notify,
      onTested(done, total) {
        progress ??= bars?.startShareProgress(reporter, 'testing the kept bytes');
        progress?.update(done / total);
      },
      onStart(bytes) {
        progress?.stop();
        progress = bars?.startProgress(reporter, bytes, 'finish', slowSourceOf(pool));
        startMs = performance.now();
      },
      onProgress: (done) => progress?.update(done),
    });
    summary = summarise(pool, saved, (performance.now() - startMs) / 1000, target.name);
  } finally {
    progress?.stop();
    await pool.close();
  }

  if (!flags.json)
    return describeSummary(summary, flags.verbose).forEach((line) => reporter.say(line));
  const { toJson } = await import('../terminal/json.js');
  const { printJson } = await import('../terminal/print.js');
  if (target.isStdout || leadsToOutput(1, flags.output)) reporter.write(`${toJson(summary)}\n`);
  else await printJson(summary);
}
