import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Argument } from 'commander';
import type { DefineCommand } from '../context.js';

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
    .action(async (shell: 'bash' | 'zsh' | 'fish') => {
      const { COMPLETION_SCRIPTS } = await import('../views/completions.js');
      await (await import('../terminal/print.js')).printLines(COMPLETION_SCRIPTS[shell](program));
    });

  program
    .command('man')
    .description('print the manual page, in roff')
    .examples('getrnd man | man -l -')
    .action(async () => {
      const { manPage } = await import('../views/man-page.js');
      await (await import('../terminal/print.js')).printLines(manPage(program));
    });

  program
    .command('licences')
    .alias('licenses')
    .description('print the licences of getrnd and of the software that it includes')
    .examples('getrnd licences | less')
    .action(async () => {
      const { getAsset, isSea } = await import('node:sea');
      const text = isSea()
        ? getAsset('LICENSES.txt', 'utf8')
        : readFileSync(join(import.meta.dirname, 'LICENSES.txt'), 'utf8');
      await (await import('../terminal/print.js')).print(text);
    });
};
