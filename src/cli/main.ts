import { CommanderError } from 'commander';
import { GetrndError, messageOf } from '../support/errors.js';
import { EXIT_BUG, EXIT_CODES } from './exit-codes.js';
import { createProgram } from './program.js';
import { Reporter } from './terminal/reporter.js';
import { abortOnSignals, type Interrupted } from './terminal/signals.js';
import { keepHeapSteady } from './v8-tuning.js';
import { translateVendorFlags } from './flags/vendor.js';

const reporter = new Reporter();
const signal = abortOnSignals();
keepHeapSteady();

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_CODES.usage;
  if (error instanceof GetrndError) {
    reporter.error(error.message, error.hint);
    return EXIT_CODES[error.code];
  }
  if (signal.aborted) {
    const { message, exitCode } = signal.reason as Interrupted;
    reporter.say(message);
    return exitCode;
  }
  const hint = 'This is a bug in getrnd. Please report it, with the output of --verbose.';
  reporter.error(messageOf(error), hint);
  for (const message of (error as Error | undefined)?.stack?.split('\n') ?? []) {
    reporter.notify({ kind: 'trace', message });
  }
  return EXIT_BUG;
}

// A reader that leaves early is no reason to crash. Stdout is left alone until it is written to: Node
// makes a pipe non-blocking, and so breaks the other programs that share it.
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => process.exit(report(error)));

async function main(): Promise<void> {
  try {
    const args = translateVendorFlags(process.argv.slice(2));
    await createProgram({ reporter, signal }).parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = report(error);
  }
  // A write that a stalled reader never takes must not keep a stopped command alive.
  if (signal.aborted) process.exit();
  signal.addEventListener('abort', () => process.exit());
}

void main();
