import { CommanderError } from 'commander';
import { GetrndError, messageOf } from '../support/errors.js';
import { isOutOfMemory, memoryError } from '../support/memory.js';
import { EXIT_BUG, EXIT_CODES } from './exit-codes.js';
import { createProgram } from './program.js';
import { Reporter } from './terminal/reporter.js';
import { abortOnSignals, type Interrupted } from './terminal/signals.js';
import { intendedBinaryOutput } from './flags/intended-output.js';
import { translateVendorFlags } from './flags/vendor.js';

const reporter = new Reporter();
const { signal, secondSignal } = abortOnSignals();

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
  if (isOutOfMemory(error)) return report(memoryError('go on'));
  const hint = 'This is a bug in getrnd. Please report it, with the output of --verbose.';
  reporter.error(messageOf(error), hint);
  for (const message of (error as Error | undefined)?.stack?.split('\n') ?? []) {
    reporter.notify({ kind: 'trace', message });
  }
  return EXIT_BUG;
}

// A closed stderr is no reason to crash. Stdout is not touched until it is written to, because Node
// makes a pipe non-blocking, which breaks the other programs that share it.
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => process.exit(report(error)));

/** Keeps a usage error out of the binary output, as `download` would had its flags been parsed. */
async function keepOutOfBytes(args: string[]): Promise<void> {
  const output = intendedBinaryOutput(args);
  if (output === undefined) return;
  const { leadsToOutput } = await import('../output/target.js');
  if (leadsToOutput(2, output)) reporter.leaveStderr();
}

async function main(): Promise<void> {
  const args = process.argv.slice(2);
  const complaints: string[] = [];
  // Node would exit with 0 if the command waited for something that can no longer happen.
  const reportStall = (): void => {
    process.exitCode = report(new Error('the command stalled'));
  };
  process.once('beforeExit', reportStall);
  try {
    const program = createProgram({ reporter, signal, secondSignal }, (text) =>
      complaints.push(text),
    );
    await program.parseAsync(translateVendorFlags(args), { from: 'user' });
  } catch (error) {
    await keepOutOfBytes(args);
    for (const text of complaints) reporter.write(text);
    process.exitCode = report(error);
  }
  process.off('beforeExit', reportStall);
  // A write that a stalled reader never takes must not keep a stopped command alive.
  if (signal.aborted) process.exit();
  signal.addEventListener('abort', () => process.exit());
}

void main();
