import { Option } from 'commander';
import { usageError } from '../../support/errors.js';
import { parseSize } from '../../support/sizes.js';
import type { DefineCommand } from '../command.js';
import { addMixFlags, conditionOption, intervalOption, repeatable } from '../flags/arguments.js';
import { addPoolFlags } from '../flags/pool.js';

const MODE_HELP =
  'of the sockets, the FIFO and the character device; others may only read the last two';

function parseMode(text: string): number {
  if (/^0?[67][0-7]{2}$/.test(text)) return parseInt(text, 8);
  throw usageError(`--mode takes an octal mode such as 660, not "${text}"`);
}

export const defineServe: DefineCommand = (program) => {
  const command = program
    .command('serve')
    .description('share devices with programs, virtual machines and other hosts')
    .optionsGroup('Outlets:')
    .option('--http <[host:]port>', 'serve HTTP; the host defaults to 127.0.0.1')
    .option(
      '--egd <socket>',
      'serve the Entropy Gathering Daemon protocol, as QEMU reads it, on a Unix socket, or on loopback as tcp://HOST:PORT',
    )
    .option('--fifo <path>', 'keep a named pipe full')
    .option(
      '--char-device <name>',
      "Linux: make /dev/NAME, as the vendor's tlrandom and swrandom; may be repeated",
      repeatable,
    )
    .option(
      '--pipe [path]',
      "be the vendor's entropy server; on Windows the default is its own pipe",
    )
    .option('--feed-kernel', 'feed the Linux kernel too')
    .addOption(intervalOption())
    .optionsGroup('Monitoring:')
    .option(
      '--monitor <[host:]port>',
      'serve only /healthz and /metrics here, with no token; the host defaults to 127.0.0.1',
    )
    .addOption(intervalOption('--check-interval', 'test each device this often, even when idle'))
    .optionsGroup('Access:')
    .addOption(new Option('--mode <octal>', MODE_HELP).argParser(parseMode).default(0o600, '600'))
    .option('--tls-cert <file>', "the server's certificate")
    .option('--tls-key <file>', 'its key')
    .option('--token-file <file>', 'let in only clients with this bearer token')
    .option('--client-ca <file>', 'let in only clients with a certificate from this CA')
    .optionsGroup('Limits:')
    .addOption(
      new Option('--max-request <size>', 'the most bytes in one HTTP request')
        .argParser(parseSize)
        .default(2 ** 24, '16MiB'),
    )
    .integerOption('--max-connections <n>', 'the most clients of each outlet', 1024)
    .integerOption('--idle-timeout <seconds>', 'when to drop an HTTP client that reads nothing', 30)
    .optionsGroup('Entropy:')
    .addOption(conditionOption('full-entropy'));
  addPoolFlags(addMixFlags(command, 'the default with full-entropy'))
    .examples(
      'getrnd serve --http 8642 --egd egd.sock --fifo random.fifo',
      'getrnd serve --egd egd.sock --monitor 9642',
      'sudo getrnd serve --wait --char-device tlrandom --mode 644',
      'getrnd serve --all --wait --http 0.0.0.0:8642 --tls-cert cert.pem --tls-key key.pem --token-file token',
    )
    .runs(async () => (await import('../run/serve.js')).runServe);
};
