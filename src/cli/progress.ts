import { SingleBar, type Params } from 'cli-progress';
import type { Reporter } from './reporter.js';
import { formatDuration, formatSize } from './sizes.js';

/** A short job is over before a bar could be read. */
const SHOW_AFTER_MS = 500;
const BAR_WIDTH = 24;

export interface Progress {
  update(bytes: number): void;
  stop(): void;
}

/** A bar with the rate and the time left; with no `total`, a running count. */
export function startProgress(reporter: Reporter, total: number | undefined): Progress {
  const startMs = performance.now();
  const format = (_: unknown, { value }: Params): string => {
    const seconds = (performance.now() - startMs) / 1000;
    const rate = `${formatSize(value / seconds)}/s`;
    if (total === undefined) return `${formatSize(value)}, ${rate}, Ctrl-C to finish`;
    const filled = Math.floor((BAR_WIDTH * value) / total);
    const left = value > 0 ? `, ${formatDuration(((total - value) * seconds) / value)} left` : '';
    const bar = `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}]`;
    return `${bar} ${formatSize(value)} of ${formatSize(total)}, ${rate}${left}`;
  };
  // `linewrap` cuts the line to fit, and leaves no terminal mode that a kill would strand.
  const bar = new SingleBar({
    format,
    fps: 5,
    clearOnComplete: true,
    linewrap: true,
    forceRedraw: true,
  });
  let done = 0;
  const timer = setTimeout(() => {
    reporter.barIsShown = true;
    bar.start(total ?? Infinity, done);
  }, SHOW_AFTER_MS);
  return {
    update: (bytes) => bar.update((done = bytes)),
    stop() {
      clearTimeout(timer);
      bar.stop();
      reporter.barIsShown = false;
    },
  };
}
