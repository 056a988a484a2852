import { Command, Option } from 'commander';
import type { ServerCredentials } from '../connect/server/credentials.js';
import { examples, integer } from './flags/arguments.js';
import type { Verbosity } from './terminal/reporter.js';

export interface GlobalFlags extends Verbosity, ServerCredentials {
  device?: string[];
  probe?: boolean;
  baud?: number;
  json?: boolean;
  /** Only in the commands that take --min-entropy. */
  minEntropy?: number;
  /** With `wordBits` and `skip`, only in the commands that draw bytes. The library checks it. */
  inputFormat?: string;
  wordBits?: number;
  skip?: number;
  /** Undefined if neither --mix-system nor --no-mix-system is given. */
  mixSystem?: boolean;
}

/** Commander's command, with the kinds of option, help and action that ours have in common. */
export class GetrndCommand extends Command {
  override createCommand(name?: string): GetrndCommand {
    return new GetrndCommand(name);
  }

  integerOption(flags: string, help: string, fallback?: number): this {
    const option = new Option(flags, help).default(fallback);
    return this.addOption(option.argParser(integer(option.long!)));
  }

  choiceOption(flags: string, help: string, choices: readonly string[], fallback?: string): this {
    return this.addOption(new Option(flags, help).choices(choices).default(fallback));
  }

  examples(...lines: string[]): this {
    return this.addHelpText('after', examples(...lines));
  }

  /** Sets the action. It gets its own flags with the global ones, and its argument if it has one. */
  run<Flags>(action: (flags: Flags & GlobalFlags, argument: never) => Promise<void>): this {
    return this.action(() => action(this.optsWithGlobals(), this.processedArgs[0] as never));
  }
}
