import { constants } from 'node:os';
import { afterReadyIo } from '../../support/abortable.js';
import { isUnderNohup } from './controlling-terminal.js';

export class Interrupted extends Error {
  readonly exitCode: number;

  constructor(signal: NodeJS.Signals) {
    super(`stopped by ${signal}`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

/** npm and npx pass on a Ctrl-C that we have already had. A signal this soon after the first is that echo. */
const ECHO_MS = 300;

/** Turns signals into aborts, so that files and devices are closed properly on the way out. */
export function abortOnSignals(): { signal: AbortSignal; secondSignal: AbortSignal } {
  const first = new AbortController();
  const second = new AbortController();
  let next = first;
  const awaitSecond = async (): Promise<void> => {
    await afterReadyIo(); // An echo may have waited while we were busy.
    next = second;
  };
  first.signal.addEventListener('abort', () =>
    setTimeout(() => void awaitSecond(), ECHO_MS).unref(),
  );
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    const isIgnored = name === 'SIGHUP' && isUnderNohup();
    process.on(name, () => {
      if (!isIgnored) next.abort(new Interrupted(name));
    });
  }
  return { signal: first.signal, secondSignal: second.signal };
}
