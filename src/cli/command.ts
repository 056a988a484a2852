import { Command, Option } from 'commander';
import type { ServerCredentials } from '../sources/server/credentials.js';
import type { Context } from './context.js';
import { integer } from './flags/arguments.js';
import type { Verbosity } from './terminal/reporter.js';

export interface GlobalFlags extends Verbosity, ServerCredentials {
  device?: string[];
  probe?: boolean;
  baud?: number;
  json?: boolean;
  /** Only in the commands that take --min-entropy. */
  minEntropy?: number;
  /** This, `wordBits` and `skip` exist only in commands that draw bytes. `resolveSettings` checks all three. */
  inputFormat?: string;
  wordBits?: number;
  skip?: number;
  /** Undefined if neither --mix-system nor --no-mix-system is given. */
  mixSystem?: boolean;
}

/** Adds one or more commands, with their flags and help, to the program. */
export type DefineCommand = (program: GetrndCommand) => void;

/** Does a command's job. It gets its own flags with the global ones, and its argument if it has one. */
type RunCommand = (flags: never, context: Context, argument: never) => Promise<void>;

/** Commander's command, with the kinds of option, help and action that ours have in common. */
export class GetrndCommand extends Command {
  constructor(
    name: string | undefined,
    private readonly context: Context,
  ) {
    super(name);
  }

  override createCommand(name?: string): GetrndCommand {
    return new GetrndCommand(name, this.context);
  }

  integerOption(flags: string, help: string, fallback?: number): this {
    const option = new Option(flags, help).default(fallback);
    return this.addOption(option.argParser(integer(option.long!)));
  }

  choiceOption(flags: string, help: string, choices: readonly string[], fallback?: string): this {
    return this.addOption(new Option(flags, help).choices(choices).default(fallback));
  }

  examples(...lines: string[]): this {
    return this.addHelpText('after', `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`);
  }

  /** Sets the action. Its code is loaded only when it runs, so that each command starts quickly. */
  runs(load: () => Promise<RunCommand>): this {
    return this.action(async () => {
      const run = await load();
      await run(this.optsWithGlobals<never>(), this.context, this.processedArgs[0] as never);
    });
  }
}
