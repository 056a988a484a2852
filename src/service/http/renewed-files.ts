import { stat } from 'node:fs/promises';
import { pause } from '../../support/abortable.js';
import { errnoOf, messageOf } from '../../support/errors.js';
import type { Log } from '../outlet.js';

const POLL_MS = 1000;
/** A file may be half written, so it is read only after this many polls have seen no change. */
const QUIET_POLLS = 4;

/** A credential that is read from files, and read again when they change. */
export class Renewed<Value> {
  private constructor(
    private readonly paths: string[],
    private readonly read: () => Value | Promise<Value>,
    /** The state of the files when they were last read, with or without success. */
    private readState: string,
    public value: Value,
  ) {}

  /** Rejects as `read` does. */
  static async from<Value>(
    paths: string[],
    read: () => Value | Promise<Value>,
  ): Promise<Renewed<Value>> {
    const state = await stateOf(paths);
    return new Renewed(paths, read, state, await read());
  }

  /** Keeps `value` up to date until `signal` aborts. Damaged files leave it as it is. */
  async follow(log: Log, signal: AbortSignal, onRenewed?: () => void): Promise<void> {
    let seenState = this.readState;
    let quietPolls = 0;
    while (!signal.aborted) {
      const state = await stateOf(this.paths);
      quietPolls = state === seenState ? quietPolls + 1 : 0;
      seenState = state;
      if (state !== this.readState && quietPolls >= QUIET_POLLS)
        await this.#renew(state, log, onRenewed);
      await pause(POLL_MS, signal);
    }
  }

  async #renew(state: string, log: Log, onRenewed?: () => void): Promise<void> {
    this.readState = state;
    try {
      const value = await this.read();
      if ((await stateOf(this.paths)) !== state) return; // The files changed again while we read.
      this.value = value;
      onRenewed?.();
      log.say(`Now using the changed ${this.paths.join(' and ')}`);
    } catch (error) {
      log.notify({ kind: 'warning', message: `${messageOf(error)}; the old one stays in force` });
    }
  }
}

/**
 * Returns a text that changes when the files do. It follows symlinks, which certbot and Kubernetes
 * swap to renew a file. A pipe never counts as changed, since it can be read only once.
 */
async function stateOf(paths: string[]): Promise<string> {
  const states = paths.map((path) =>
    stat(path).then(
      (file) => file.isFile() && [file.ino, file.size, file.mtimeMs, file.ctimeMs],
      errnoOf,
    ),
  );
  return JSON.stringify(await Promise.all(states));
}
