import { isatty } from 'node:tty';
import { openPool } from '../../connect/open-pool.js';
import { LONGEST_KEY } from '../../entropy/seed-formats.js';
import { save } from '../../output/save.js';
import { leadsToOutput, planOutput, type Target } from '../../output/target.js';
import { sharedWasm } from '../../wasm/load.js';
import type { Context } from '../context.js';
import type { DownloadFlags } from '../flags/pool.js';
import { postponeOptimiser } from '../optimiser.js';
import { replacementOf } from '../terminal/consent.js';
import { toJson } from '../terminal/json.js';
import { printJson } from '../terminal/print.js';
import type * as progressBars from '../terminal/progress.js';
import type { Progress } from '../terminal/progress.js';
import { describeSummary, summarise } from '../views/download-summary.js';
import { captureSettings, captureTo, type DownloadEnd } from './capture.js';
import { orFromService, poolSettings, slowSourceOf } from './devices.js';

type Bars = typeof progressBars;

export async function runDownload(flags: DownloadFlags, context: Context): Promise<void> {
  const { reporter, signal } = context;
  if (flags.format === 'bin' && leadsToOutput(2, flags.output)) reporter.leaveStderr();
  const capture = flags.capture ? captureSettings(flags, context) : undefined;
  const target = await planOutput(flags.output, flags.format, {
    resume: flags.resume ? { totalBytes: flags.bytes } : undefined,
    isResumable: flags.format === 'bin' && !capture,
    ...replacementOf(flags, context),
  });
  try {
    const bars = await barsFor(target, flags, context);
    const { json, lines } = capture
      ? await captureTo(target, capture, flags.bytes, context, bars)
      : await downloadTo(target, flags, context, bars);
    if (!flags.json) lines.forEach((line) => reporter.say(line));
    else if (target.isStdout || leadsToOutput(1, flags.output)) reporter.write(`${toJson(json)}\n`);
    else await printJson(json);
  } catch (error) {
    // With nothing written, a success would leave an old file looking like a new one.
    const replacesFile = !target.isStdout && !target.isPipe && !flags.resume;
    const isNormalEnd = error === signal.reason && flags.bytes === undefined && !replacesFile;
    if (!isNormalEnd) throw error;
    reporter.say('Stopped before any new byte was written');
  }
}

/** A download that could be a key is made fit for one. A longer one may be for dieharder to judge. */
function conditionOf({ condition, bytes = Infinity }: DownloadFlags): DownloadFlags['condition'] {
  return condition ?? (bytes > LONGEST_KEY ? 'auto' : undefined);
}

/** Loads the progress bars, if one is to be shown. */
async function barsFor(
  target: Target,
  flags: DownloadFlags,
  { reporter }: Context,
): Promise<Bars | undefined> {
  // A bar would be drawn into text that is scrolling by: ours, or that of the pipe's reader.
  const hasOtherText =
    flags.verbose || (target.isStdout && isatty(1)) || (target.isPipe && !flags.progress);
  return reporter.isInteractive && !hasOtherText ? import('../terminal/progress.js') : undefined;
}

async function downloadTo(
  target: Target,
  flags: DownloadFlags,
  context: Context,
  bars: Bars | undefined,
): Promise<DownloadEnd> {
  const { reporter, signal } = context;
  const { bytes: totalBytes } = flags;
  // The devices come first, so that a download that cannot start leaves a partial file alone.
  const settings = poolSettings({ ...flags, condition: conditionOf(flags) }, context);
  const pool = await openPool({
    ...settings,
    ...orFromService(context),
    ...(!bars && { showWait: undefined }),
  });
  // Several devices keep the thread busy, and need the optimiser at once.
  if (sharedWasm() && pool.slots.length === 1) await postponeOptimiser();
  let startMs = 0;
  let progress: Progress | undefined;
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
    const summary = summarise(pool, saved, (performance.now() - startMs) / 1000, target.name);
    return { json: summary, lines: describeSummary(summary, flags.verbose) };
  } finally {
    progress?.stop();
    await pool.close();
  }
}
