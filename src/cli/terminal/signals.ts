import { constants } from 'node:os';
import { isUnderNohup } from './controlling-terminal.js';

export class Interrupted extends Error {
  readonly exitCode: number;

  constructor(signal: NodeJS.Signals) {
    super(`stopped by ${signal}`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

/** Turns signals into an abort, so that files and devices are closed properly on the way out. */
export function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    const isIgnored = name === 'SIGHUP' && isUnderNohup();
    // Repeats are ignored: npm and npx pass on a Ctrl-C that we have already had.
    process.on(name, () => {
      if (!isIgnored) controller.abort(new Interrupted(name));
    });
  }
  return controller.signal;
}
