import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { Chalk } from 'chalk';
import type { Notice, Notify } from '../../support/notice.js';
import { printable } from '../../support/printable.js';
import { unlessSystemError } from '../../support/system-files.js';
import { openControllingTerminal } from './controlling-terminal.js';

/** The most alarms, and retries, to print. A bad cable could fill the screen; the summary has totals. */
const MOST_OF_A_KIND = 5;

export interface Verbosity {
  quiet?: boolean;
  verbose?: boolean;
}

/** Writes every message that goes to stderr. */
export class Reporter {
  /** Set while a progress bar has the last line. */
  barIsShown = false;
  verbosity: Verbosity = {};
  #elsewhere: ((text: string) => void) | undefined;
  readonly #counts = new Map<Notice['kind'], number>();

  /** Sends messages to the terminal, if any. Used when stderr is redirected into the random output, as by 2>&1. */
  leaveStderr(): void {
    if (this.#elsewhere) return;
    const terminal = openControllingTerminal();
    this.#elsewhere = (text) => {
      if (terminal) unlessSystemError(() => writeSync(terminal, text));
    };
    process.removeAllListeners('warning');
    process.on('warning', ({ message }) => this.notify({ kind: 'warning', message }));
  }

  write(text: string): void {
    if (this.#elsewhere) this.#elsewhere(text);
    else process.stderr.write(text);
  }

  /** Resets the message limit every hour, for a command that runs for months with no summary. */
  neverFallSilent(): void {
    setInterval(() => this.#counts.clear(), 3_600_000).unref();
  }

  get isInteractive(): boolean {
    return isatty(2) && process.env.TERM !== 'dumb' && !this.verbosity.quiet;
  }

  /** Prints a notice. `--quiet` hides retries, but no warning or alarm, since those may mean bad bytes. */
  readonly notify: Notify = ({ kind, message }: Notice) => {
    const { quiet, verbose } = this.verbosity;
    if ((kind === 'trace' && !verbose) || (kind === 'retry' && quiet)) return;
    if (kind === 'trace') return this.#line(message, 'dim', 'trace: ');
    if ((kind === 'alarm' || kind === 'retry') && !verbose) {
      const count = (this.#counts.get(kind) ?? 0) + 1;
      this.#counts.set(kind, count);
      if (count > MOST_OF_A_KIND) return;
      if (count === MOST_OF_A_KIND) message += ` (more like it are only counted)`;
    }
    this.#line(message, 'yellow', 'warning: ');
  };

  say(message: string): void {
    if (!this.verbosity.quiet) this.#line(message);
  }

  error(message: string, hint?: string): void {
    this.#line(message, 'red', 'error: ');
    if (hint !== undefined) this.#line(hint);
  }

  /** Frees the last line for other text. The bar is drawn again below it. */
  clearBar(): void {
    if (this.barIsShown) this.write('\r\x1b[K');
  }

  #line(text: string, style?: 'dim' | 'yellow' | 'red', label = ''): void {
    const chalk = new Chalk({ level: this.isInteractive && !process.env.NO_COLOR ? 1 : 0 });
    this.clearBar();
    this.write(`${style ? chalk[style](label) : label}${printable(text)}\n`);
  }
}
