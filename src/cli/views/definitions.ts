import type { Argument, Command, Option } from 'commander';

/** A command as its help shows it, for the completions and the man page. */
export interface Definition {
  name: string;
  description: string;
  arguments: readonly Argument[];
  options: Option[];
  examples: string[];
}

export function definitionOf(command: Command): Definition {
  let help = '';
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  return {
    name: command.name(),
    description: command.description(),
    arguments: command.registeredArguments,
    options: command.createHelp().visibleOptions(command),
    examples: (help.split('\nExamples:\n')[1] ?? '')
      .split('\n')
      .flatMap((line) => line.trim() || []),
  };
}

export function flagsOf({ short, long }: Option): string[] {
  return [short, long].filter((flag) => flag !== undefined);
}
