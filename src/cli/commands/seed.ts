import type { Command } from 'commander';
import { addClientFlags, examples, integer, minEntropyOption } from '../flags/arguments.js';
import {
  deviceOptions,
  showingStartUp,
  withDevice,
  type DefineCommand,
  type GlobalFlags,
} from '../context.js';

export const defineSeed: DefineCommand = (program, context) => {
  const command = program
    .command('seed')
    .description("print one seed in hex, made as ANS X9.82's Get_entropy_input")
    .option('--bits <n>', 'a multiple of 8, at most 256', integer('--bits'), 256)
    .addOption(minEntropyOption());
  addClientFlags(command)
    .addHelpText('after', examples('getrnd seed', 'getrnd seed --bits 128'))
    .action(async (_: unknown, command: Command) => {
      const flags = command.optsWithGlobals<GlobalFlags & { bits: number; minEntropy?: number }>();
      const { bits, minEntropy } = flags;
      const { printJson, printLines } = await import('../terminal/print.js');
      (await import('../../entropy/seed.js')).checkSeedBits(bits);
      await withDevice({ ...deviceOptions(flags, context), minEntropy }, async (device, source) => {
        const seed = (
          await showingStartUp(device.seed({ bits, signal: context.signal }), source, context)
        ).toString('hex');
        await (flags.json
          ? printJson({ seed, bits, emulated: device.info.emulated })
          : printLines([seed]));
      });
    });
};
