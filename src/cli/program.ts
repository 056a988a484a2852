import version from '#built/version';
import { printable } from '../support/printable.js';
import { decimal, repeatable } from './flags/arguments.js';
import { GetrndCommand, type DefineCommand } from './command.js';
import { defineDiagnose } from './commands/diagnose.js';
import { defineDoctor } from './commands/doctor.js';
import { defineDownload } from './commands/download.js';
import { defineDraws } from './commands/draw.js';
import { defineEmulate } from './commands/emulate.js';
import { defineFeed } from './commands/feed.js';
import { defineInfo } from './commands/info.js';
import { defineInteractive } from './commands/interactive.js';
import { defineList } from './commands/list.js';
import { defineReference } from './commands/reference.js';
import { defineSecrets } from './commands/secrets.js';
import { defineServe } from './commands/serve.js';
import { defineStatus } from './commands/status.js';
import { defineTest } from './commands/test.js';
import type { Context } from './context.js';
import type { Verbosity } from './terminal/reporter.js';

/** The commands, in the order and under the headings of the help. */
const COMMANDS: Record<string, DefineCommand[]> = {
  'Everyday:': [defineList, defineDownload, defineSecrets, defineDraws],
  'The device:': [defineInfo, defineInteractive],
  'Checking:': [defineDiagnose, defineDoctor, defineTest],
  'Sharing:': [defineServe, defineStatus, defineFeed],
  'Other:': [defineEmulate, defineReference],
};

/** Builds the command line. On bad usage, commander passes its message to `writeErr` and throws. */
export function createProgram(context: Context, writeErr: (text: string) => void): GetrndCommand {
  const program = new GetrndCommand('getrnd', context)
    .description(
      "Checked random bytes from TectroLabs TL100, TL200 and SwiftRNG generators, and other makers'.",
    )
    .version(version)
    .option(
      '-d, --device <device>',
      'a number from "list", a serial number, a port, usb:BUS-PORT, /dev/hwrng, KIND:PORT, stream:PATH, a URL or emulator[:MODEL] ' +
        '(default: $GETRND_DEVICE, or the first free device)',
      repeatable,
    )
    .option('--probe', 'also try serial adapters that do not say they are generators')
    .option(
      '--baud <rate>',
      "a serial port's speed (default: 3000000 for a TL, 115200 for a stream)",
      decimal('--baud'),
    )
    .option('--json', 'print one JSON document')
    .option('-q, --quiet', 'no progress, summary or colour; warnings stay')
    .option('--verbose', 'show more detail, and each exchange with the device')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => void process.stdout.on('error', () => undefined).write(text),
      writeErr,
      outputError: (text, write) => write(text.split('\n').map(printable).join('\n')),
    })
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride()
    .hook('preAction', (root) => {
      context.reporter.verbosity = root.opts<Verbosity>();
    })
    .examples(
      'getrnd list',
      'getrnd seed',
      'getrnd password --words',
      'getrnd download -n 10MB -o file.bin',
      'getrnd download | dieharder -g 200 -a',
      'getrnd -dd -fn file.bin -nb 1000000               # the flags of swrng work too',
      'getrnd download -d emulator -n 32 --format hex    # no hardware needed',
    );
  for (const [heading, commands] of Object.entries(COMMANDS)) {
    program.commandsGroup(heading);
    for (const define of commands) define(program);
  }
  for (const command of program.commands) {
    if (command.options.some((option) => option.helpGroupHeading))
      command.optionsGroup('Help:').helpOption('-h, --help', 'show this help');
  }
  return program.helpCommand(true);
}
