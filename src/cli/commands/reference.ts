import { Argument } from 'commander';
import type { DefineCommand } from '../command.js';

/** Defines `completion`, `man` and `licences`. */
export const defineReference: DefineCommand = (program) => {
  program
    .command('completion')
    .description('print a completion script')
    .addArgument(new Argument('<shell>', 'the shell').choices(['bash', 'zsh', 'fish']))
    .examples(
      'source <(getrnd completion bash)',
      'getrnd completion zsh > "${fpath[1]}/_getrnd"',
      'getrnd completion fish > ~/.config/fish/completions/getrnd.fish',
    )
    .runs(async () => (await import('../run/reference.js')).completionPrinter(program));

  program
    .command('man')
    .description('print the manual page, in roff')
    .examples('getrnd man | man -l -')
    .runs(async () => (await import('../run/reference.js')).manPrinter(program));

  program
    .command('licences')
    .alias('licenses')
    .description('print the licences of getrnd and of the software that it includes')
    .examples('getrnd licences | less')
    .runs(async () => (await import('../run/reference.js')).runLicences);
};
