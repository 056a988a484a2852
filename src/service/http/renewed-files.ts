import { stat } from 'node:fs/promises';
import { pause } from '../../support/abortable.js';
import { errnoOf, messageOf } from '../../support/errors.js';
import type { Log } from '../outlet.js';

const POLL_MS = 1000;
/** A file may be half written, so it is read only after this many polls have seen no change. */
const QUIET_POLLS = 4;
/** Refused files are tried again this often, since a certificate that is not valid yet will be later. */
const RETRY_POLLS = 60;

/** Reads a credential. If it is given the one in force, it may refuse to replace that. */
export type ReadCredential<Value> = (inForce?: Value) => Value | Promise<Value>;

/** A credential that is read from files, and read again when they change. */
export class Renewed<Value> {
  #wasRefused = false;

  private constructor(
    private readonly paths: string[],
    private readonly read: ReadCredential<Value>,
    /** The state of the files when they were last read, with or without success. */
    private readState: string,
    public value: Value,
  ) {}

  /** Rejects as `read` does. */
  static async from<Value>(paths: string[], read: ReadCredential<Value>): Promise<Renewed<Value>> {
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
      const isDue =
        state !== this.readState || (this.#wasRefused && quietPolls % RETRY_POLLS === 0);
      if (isDue && quietPolls >= QUIET_POLLS) await this.#renew(state, log, onRenewed);
      await pause(POLL_MS, signal);
    }
  }

  async #renew(state: string, log: Log, onRenewed?: () => void): Promise<void> {
    const isRetry = state === this.readState;
    this.readState = state;
    this.#wasRefused = false;
    try {
      const value = await this.read(this.value);
      if ((await stateOf(this.paths)) !== state) return; // The files changed again while we read.
      this.value = value;
      onRenewed?.();
      log.say(`Now using the changed ${this.paths.join(' and ')}`);
    } catch (error) {
      this.#wasRefused = true;
      if (isRetry) return;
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
