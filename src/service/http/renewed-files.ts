import { stat } from 'node:fs/promises';
import { pause } from '../../support/abortable.js';
import { errnoOf, messageOf } from '../../support/errors.js';
import type { Log } from '../outlet.js';

const LOOK_MS = 1000;
/** A file that has not changed for so many looks is taken to be complete. */
const QUIET_LOOKS = 4;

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
    let quietLooks = 0;
    while (!signal.aborted) {
      const state = await stateOf(this.paths);
      quietLooks = state === seenState ? quietLooks + 1 : 0;
      seenState = state;
      if (state !== this.readState && quietLooks >= QUIET_LOOKS)
        await this.#renew(state, log, onRenewed);
      await pause(LOOK_MS, signal);
    }
  }

  async #renew(state: string, log: Log, onRenewed?: () => void): Promise<void> {
    this.readState = state;
    try {
      const value = await this.read();
      if ((await stateOf(this.paths)) !== state) return; // A writer came while we read.
      this.value = value;
      onRenewed?.();
      log.say(`Now using the changed ${this.paths.join(' and ')}`);
    } catch (error) {
      log.notify({ kind: 'warning', message: `${messageOf(error)}; the old one stays in force` });
    }
  }
}

/** Links are followed, as certbot and Kubernetes renew by link. A pipe can be read only once. */
async function stateOf(paths: string[]): Promise<string> {
  const states = paths.map((path) =>
    stat(path).then(
      (file) => file.isFile() && [file.ino, file.size, file.mtimeMs, file.ctimeMs],
      errnoOf,
    ),
  );
  return JSON.stringify(await Promise.all(states));
}
