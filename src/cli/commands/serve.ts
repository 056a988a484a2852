import { Option, type Command } from 'commander';
import { GetrndError } from '../../errors.js';
import type { OpenOptions } from '../../index.js';
import type { ServeOptions } from '../../service/serve.js';
import { parseSize } from '../../sizes.js';
import { conditionOption, examples, integer, intervalOption } from '../arguments.js';
import { untilStopped, type DefineCommand } from '../context.js';
import { addGroupFlags, groupOptions, type GroupFlags } from '../group-flags.js';

type ServeFlags = GroupFlags &
  Pick<OpenOptions, 'condition'> &
  Omit<ServeOptions, 'devices' | 'idleSeconds'> & {
    feedKernel?: boolean;
    interval: number;
    idleTimeout: number;
  };

function parseMode(text: string): number {
  if (/^0?[67][0-7]{2}$/.test(text)) return parseInt(text, 8);
  throw new GetrndError('usage', `--mode takes an octal mode such as 660, not "${text}"`);
}

export const defineServe: DefineCommand = (program, context) => {
  const command = program
    .command('serve')
    .description('share devices with programs, virtual machines and other hosts')
    .option('--http <[host:]port>', 'serve HTTP; the host defaults to 127.0.0.1')
    .option('--egd <socket>', 'serve the EGD protocol on a Unix socket')
    .option('--fifo <path>', 'keep a FIFO full')
    .option('--feed-kernel', 'feed the Linux kernel too')
    .addOption(intervalOption())
    .addOption(
      new Option('--mode <octal>', 'of the socket and the FIFO')
        .argParser(parseMode)
        .default(0o600, '600'),
    )
    .option('--tls-cert <file>', "the server's certificate")
    .option('--tls-key <file>', 'its key')
    .option('--token-file <file>', 'let in only clients with this bearer token')
    .option('--client-ca <file>', 'let in only clients with a certificate from this CA')
    .addOption(
      new Option('--max-request <size>', 'over HTTP')
        .argParser(parseSize)
        .default(2 ** 24, '16MiB'),
    )
    .option('--max-connections <n>', 'for HTTP and EGD each', integer('--max-connections'), 1024)
    .option(
      '--idle-timeout <seconds>',
      'for an HTTP client that takes nothing',
      integer('--idle-timeout'),
      30,
    )
    .addOption(conditionOption());
  addGroupFlags(command)
    .addHelpText(
      'after',
      examples(
        'getrnd serve --http 8642 --egd egd.sock --fifo random.fifo',
        'getrnd serve --all --wait --http 0.0.0.0:8642 --tls-cert cert.pem --tls-key key.pem --token-file token',
      ),
    )
    .action(async (_: unknown, command: Command) => {
      const flags = command.optsWithGlobals<ServeFlags>();
      const { reporter, signal } = context;
      const { serve } = await import('../../service/serve.js');
      const { printJson } = await import('../print.js');
      reporter.neverFallSilent();
      const serving = serve({
        ...flags,
        idleSeconds: flags.idleTimeout,
        feedSeconds: flags.feedKernel ? flags.interval : undefined,
        devices: { ...groupOptions(flags, context), condition: flags.condition },
        signal,
        notify: reporter.notify,
        onListening: (outlets) =>
          flags.json ? printJson({ outlets }) : reporter.say(`Serving ${outlets.join(', ')}`),
      });
      await untilStopped(serving, context);
    });
};
