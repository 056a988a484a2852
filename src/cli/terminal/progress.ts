import { SingleBar, type Params } from 'cli-progress';
import type { SlowSource } from '../../sources/reply-source.js';
import type { Reporter } from './reporter.js';
import { formatDuration, formatSize } from '../../support/sizes.js';

/** A short job is over before a bar could be read. */
const SHOW_AFTER_MS = 500;
const BAR_WIDTH = 24;
const SAVE_CURSOR = '\x1b7';

export interface Progress {
  update(bytes: number): void;
  stop(): void;
}

/** Shows a bar with the rate and the time left, or without `total` a running count. Before the first byte, it shows what `source` has sent. */
export function startProgress(
  reporter: Reporter,
  total: number | undefined,
  ctrlC = 'finish',
  source?: SlowSource,
): Progress {
  return show(reporter, (value, seconds) => {
    if (value === 0 && source) return describeWait(source, seconds);
    const rate = `${formatSize(value / seconds)}/s`;
    if (total === undefined) return `${formatSize(value)}, ${rate}, Ctrl-C to ${ctrlC}`;
    const left = value > 0 ? `, ${formatDuration(((total - value) * seconds) / value)} left` : '';
    return `${barOf(value / total)} ${formatSize(value)} of ${formatSize(total)}, ${rate}${left}`;
  });
}

/** Shows a bar for work that reports its progress from 0 to 1. */
export function startShareProgress(reporter: Reporter, activity: string): Progress {
  return show(
    reporter,
    (share, seconds) => `${barOf(share)} ${activity}, ${formatDuration(seconds)}`,
  );
}

/** Shows the bytes received during a device's start-up test, whose length is unknown. */
export function startWaitProgress(reporter: Reporter, source: SlowSource): Progress {
  return show(reporter, (_, seconds) => describeWait(source, seconds));
}

function describeWait({ isRemote, receivedBytes = 0 }: SlowSource, seconds: number): string {
  const activity = isRemote ? 'Waiting for the server' : 'Testing the device';
  return `${activity}: ${formatSize(receivedBytes)} so far, ${formatDuration(seconds)}`;
}

function barOf(share: number): string {
  return `[${'#'.repeat(Math.floor(BAR_WIDTH * Math.min(1, share))).padEnd(BAR_WIDTH, '-')}]`;
}

function show(reporter: Reporter, line: (value: number, seconds: number) => string): Progress {
  const startMs = performance.now();
  const format = (_: unknown, { value }: Params): string =>
    line(value, (performance.now() - startMs) / 1000);
  // `linewrap: true` cuts the line to fit. The default turns the terminal's wrapping off, and a kill leaves it so.
  const bar = new SingleBar({
    format,
    fps: 5,
    clearOnComplete: true,
    linewrap: true,
    forceRedraw: true,
  });
  let done = 0;
  let isShown = false;
  const timer = setTimeout(() => {
    // Another bar is on the screen, as when two servers are slow. Try again later.
    if (reporter.barIsShown) return void timer.refresh();
    isShown = true;
    reporter.barIsShown = true;
    bar.start(Infinity, done); // `line` draws the bar, so no total is needed here.
  }, SHOW_AFTER_MS);
  return {
    update(bytes) {
      done = bytes;
      bar.update(bytes);
    },
    stop() {
      clearTimeout(timer);
      if (!isShown) return;
      isShown = false;
      // `stop` clears the line of the saved cursor, which may hold a warning by now, so save it again.
      process.stderr.write(SAVE_CURSOR);
      bar.stop();
      reporter.barIsShown = false;
    },
  };
}
