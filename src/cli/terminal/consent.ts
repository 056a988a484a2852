import { once } from 'node:events';
import { isatty } from 'node:tty';
import type { Replacement } from '../../output/replacement.js';
import { printable } from '../../support/printable.js';
import type { Context } from '../context.js';

export interface ReplaceFlags {
  force?: boolean;
  /** False under --no-clobber. */
  clobber?: boolean;
}

/** Says which files the flags allow to be replaced, and how to ask about the others. */
export function replacementOf({ force, clobber }: ReplaceFlags, context: Context): Replacement {
  const { signal } = context;
  if (force) return { replaces: 'any', signal };
  if (clobber === false) return { replaces: 'none', signal };
  const canAsk = isatty(0) && isatty(2);
  return {
    replaces: 'empty',
    signal,
    confirm: canAsk ? (text) => confirm(text, context) : undefined,
  };
}

/** Asks a question whose default answer is no. */
async function confirm(question: string, { reporter, signal }: Context): Promise<boolean> {
  const { createInterface } = await import('node:readline');
  // With `terminal: false`, readline does not enter raw mode, which a kill would leave set.
  const input = createInterface({ input: process.stdin, terminal: false, signal });
  reporter.write(`${printable(question)} [y/N] `);
  const [answer] = (await Promise.race([once(input, 'line'), once(input, 'close')])) as string[];
  input.close();
  if (answer === undefined) reporter.write('\n');
  signal.throwIfAborted();
  return /^\s*y(es)?\s*$/i.test(answer ?? '');
}
