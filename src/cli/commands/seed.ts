import { addClientFlags, minEntropyOption } from '../flags/arguments.js';
import { deviceOptions, show, showingStartUp, withDevice, type DefineCommand } from '../context.js';

export const defineSeed: DefineCommand = (program, context) => {
  const command = program
    .command('seed')
    .description("print one seed in hex, made as ANS X9.82's Get_entropy_input")
    .integerOption('--bits <n>', 'a multiple of 8, at most 256', 256)
    .addOption(minEntropyOption());
  addClientFlags(command)
    .examples('getrnd seed', 'getrnd seed --bits 128')
    .run<{ bits: number }>(async (flags) => {
      const { bits } = flags;
      (await import('../../entropy/seed.js')).checkSeedBits(bits);
      await withDevice(deviceOptions(flags, context), async (device, source) => {
        const drawing = device.seed({ bits, signal: context.signal });
        const seed = (await showingStartUp(drawing, source, context)).toString('hex');
        await show(flags, { seed, bits, emulated: device.info.emulated }, [seed]);
      });
    });
};
