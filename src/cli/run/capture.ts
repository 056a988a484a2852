import { openPool } from '../../connect/open-pool.js';
import type { Settings } from '../../connect/settings.js';
import type { Pool } from '../../core/index.js';
import { saveCapture } from '../../output/save-capture.js';
import type { Target } from '../../output/target.js';
import { requireLocal, sourceOf } from '../../sources/reply-source.js';
import { pause } from '../../support/abortable.js';
import { hasCode, usageError } from '../../support/errors.js';
import { formatDuration, grouped } from '../../support/sizes.js';
import type { Context } from '../context.js';
import type { DownloadFlags } from '../flags/pool.js';
import type * as progressBars from '../terminal/progress.js';
import { aboutOf } from '../views/about.js';
import { namedDevices, needingNoClaim, poolSettings, slowSourceOf } from './devices.js';

/** What a download prints at its end. */
export interface DownloadEnd {
  json: object;
  lines: string[];
}

/** Short, because a board may begin to send as soon as it has power. */
const LOOK_AGAIN_MS = 100;
const WARNING = 'a capture is untested and unconditioned: it is for measuring, and not for use';

/** Returns the settings of `download --capture`, or refuses the flags that would change the samples. */
export function captureSettings(flags: DownloadFlags, context: Context): Settings {
  if (flags.resume)
    throw usageError('a capture cannot be resumed: its samples must follow each other');
  if ((flags.condition ?? 'none') !== 'none' || flags.mixSystem)
    throw usageError(
      'a capture is never conditioned or mixed',
      'Leave out --condition and --mix-system.',
    );
  const [device, ...others] = namedDevices(flags);
  if (flags.all || others.length > 0) throw usageError('a capture is of one device');
  const { minEntropy } = needingNoClaim({ device, minEntropy: flags.minEntropy });
  const settings = poolSettings({ ...flags, minEntropy, condition: 'none' }, context);
  return { ...settings, isCapture: true };
}

export async function captureTo(
  target: Target,
  settings: Settings,
  totalBytes: number | undefined,
  { reporter, signal }: Context,
  bars: typeof progressBars | undefined,
): Promise<DownloadEnd> {
  const pool = await openIdlePool(settings, signal);
  try {
    const connection = pool.connections[0]!;
    const { info } = connection.source;
    requireLocal(sourceOf(connection));
    reporter.notify({ kind: 'warning', message: WARNING });
    const progress = bars?.startProgress(reporter, totalBytes, 'finish', slowSourceOf(pool));
    const startMs = performance.now();
    const bytes = await saveCapture(connection, target, {
      totalBytes,
      signal,
      notify: reporter.notify,
      onProgress: (done) => progress?.update(done),
    }).finally(() => progress?.stop());
    const seconds = (performance.now() - startMs) / 1000;
    const made = { source: settings.source, conditioner: 'none' };
    const flags = { capture: true, healthTests: false, mixSystem: false, emulated: info.emulated };
    return {
      json: {
        bytes,
        seconds,
        output: target.name,
        ...made,
        ...flags,
        about: aboutOf([info], made),
      },
      lines: [
        `Captured ${grouped(bytes)} consecutive samples to ${target.name} in ${formatDuration(seconds)}.`,
      ],
    };
  } finally {
    await pool.close();
  }
}

/** A pool that waits for a device itself gives it a start-up test, which would use up its first samples. */
async function openIdlePool(settings: Settings, signal: AbortSignal): Promise<Pool> {
  for (let isFirstTry = true; ; isFirstTry = false) {
    try {
      return await openPool({ ...settings, wait: false, keepsLooking: false });
    } catch (error) {
      // A port that has just appeared may not have its permissions yet.
      const isComing =
        hasCode(error, 'no-device') || (!isFirstTry && hasCode(error, 'no-permission'));
      if (!settings.wait || !isComing) throw error;
      if (isFirstTry)
        settings.notify({ kind: 'warning', message: `${error.message}; waiting for it` });
    }
    await pause(LOOK_AGAIN_MS, signal);
    signal.throwIfAborted();
  }
}
