import type { DefineCommand } from '../command.js';
import { addClientFlags } from '../flags/arguments.js';

export const defineStatus: DefineCommand = (program) => {
  const check = 'exit 5 if its devices have failed, and 3 if it has none';
  addClientFlags(program.command('status').option('--check', check))
    .description('ask the running service, or another server, how it is')
    .examples(
      'getrnd status',
      'getrnd status --check >/dev/null || echo down',
      'getrnd status -d https://rng.example:8642 --ca ca.pem --token-file token --json',
    )
    .runs(async () => (await import('../run/status.js')).runStatus);
};
