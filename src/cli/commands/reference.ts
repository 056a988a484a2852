import { Argument } from 'commander';
import { examples } from '../flags/arguments.js';
import type { DefineCommand } from '../context.js';

/** `completion` and `man`, which both print the program's own definition. */
export const defineReference: DefineCommand = (program) => {
  program
    .command('completion')
    .description('print a completion script')
    .addArgument(new Argument('<shell>', 'the shell').choices(['bash', 'zsh', 'fish']))
    .addHelpText(
      'after',
      examples(
        'source <(getrnd completion bash)',
        'getrnd completion zsh > "${fpath[1]}/_getrnd"',
        'getrnd completion fish > ~/.config/fish/completions/getrnd.fish',
      ),
    )
    .action(async (shell: 'bash' | 'zsh' | 'fish') => {
      const { completionScript } = await import('../views/completions.js');
      await (await import('../terminal/print.js')).printLines(completionScript(program, shell));
    });

  program
    .command('man')
    .description('print the manual page, in roff')
    .addHelpText('after', examples('getrnd man | man -l -'))
    .action(async () => {
      const { manPage } = await import('../views/man-page.js');
      await (await import('../terminal/print.js')).printLines(manPage(program));
    });
};
