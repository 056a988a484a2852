import { Argument } from 'commander';
import { LASTING_FAULTS, ONE_TIME_FAULTS, START_FAULTS } from '../../emulator/faults.js';
import { MODEL_NAMES } from '../../emulator/models.js';
import type { DefineCommand } from '../command.js';
import { repeatable } from '../flags/arguments.js';

export const defineEmulate: DefineCommand = (program) => {
  const faults = [...ONE_TIME_FAULTS, ...LASTING_FAULTS, ...START_FAULTS].join(', ');
  program
    .command('emulate')
    .description("speak a device's protocol on stdin and stdout, with software noise")
    .addArgument(new Argument('<model>', 'what to play').choices(MODEL_NAMES))
    .option('--pace', "keep to the real device's rate")
    .option('--profile <n>', 'the power profile at start')
    .option('--firmware <version>', 'such as 1.1; it decides what a SwiftRNG can do')
    .option('--seed <text>', 'the same seed gives the same bytes')
    .option('--serial <text>', 'up to 7 characters to follow EMULATOR in the serial number')
    .option('--noise <file>', "play this file's bytes, once, as the noise")
    .option('--fault <name[@reply]>', `may be repeated: ${faults}`, repeatable)
    .examples(
      'printf m | getrnd emulate tl200 | od -c',
      'socat pty,raw,echo=0,link=rng exec:"getrnd emulate tl200 --pace --fault lost-byte@3"',
    )
    .runs(async () => (await import('../run/emulate.js')).runEmulate);
};
