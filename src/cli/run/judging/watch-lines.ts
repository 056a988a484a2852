import { grouped } from '../../../support/sizes.js';
import type { Context } from '../../context.js';
import { toJson } from '../../terminal/json.js';
import { print } from '../../terminal/print.js';
import type { Tested } from './tested.js';

/** Wide enough for a terabyte, so that the verdicts stand in a column. */
const SIZE_COLUMNS = 17;

/** Prints the verdicts of `test --watch`, a line each. */
export class WatchLines {
  #lastBytes = -1;

  constructor(
    private readonly isJson: boolean,
    private readonly context: Context,
  ) {}

  /** Resolves to false if the reader has left. */
  async print({ json, verdict: { bytes, verdict, stoppedBy } }: Tested): Promise<boolean> {
    // An input that ends at a doubling has had its last line.
    if (bytes === this.#lastBytes && stoppedBy === undefined) return true;
    this.#lastBytes = bytes;
    const line = this.isJson
      ? toJson(json)
      : `${grouped(bytes).padStart(SIZE_COLUMNS)} bytes  ${verdict}`;
    const { reporter, secondSignal } = this.context;
    reporter.clearBar();
    return print(`${line}\n`, secondSignal);
  }
}
