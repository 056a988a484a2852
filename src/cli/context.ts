import type { Reporter } from './terminal/reporter.js';

/** What every command is given beside its flags. */
export interface Context {
  reporter: Reporter;
  /** Aborts on SIGINT, SIGTERM or SIGHUP. */
  signal: AbortSignal;
  /** Aborts on a second signal. It stops the work that a command still does after the first. */
  secondSignal: AbortSignal;
}
