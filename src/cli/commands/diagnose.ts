import { parseSize } from '../../support/sizes.js';
import type { DefineCommand } from '../command.js';
import { addReportFlags, addSampleFlags } from '../flags/arguments.js';

export const defineDiagnose: DefineCommand = (program) => {
  const command = addSampleFlags(program.command('diagnose'))
    .description("check a device's self-test, noise sources, health and speed")
    .option(
      '-n, --bytes <size>',
      'how much to test, 32kB to 1GB (default: what 2 s give, at most 24MB)',
      parseSize,
    )
    .option('--sweep', 'time each SwiftRNG power profile, and leave the device at 9');
  addReportFlags(command)
    .examples('getrnd diagnose', 'getrnd diagnose --sweep --json')
    .runs(async () => (await import('../run/diagnose.js')).runDiagnose);
};
