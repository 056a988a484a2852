import type { Command } from 'commander';
import { examples, minEntropyOption } from '../flags/arguments.js';
import {
  deviceOptions,
  needingNoClaim,
  withDevice,
  type DefineCommand,
  type GlobalFlags,
} from '../context.js';

export const defineInteractive: DefineCommand = (program, context) => {
  program
    .command('interactive')
    .description("use a TL's console, or a menu of the same jobs on a SwiftRNG")
    .option('--attach', 'rejoin a TL console that was left open, sending nothing')
    .addOption(minEntropyOption())
    .addHelpText(
      'after',
      examples('getrnd interactive', 'getrnd interactive --attach -d /dev/ttyUSB0'),
    )
    .action(async (_: unknown, command: Command) => {
      const flags = command.optsWithGlobals<
        GlobalFlags & { attach?: boolean; minEntropy?: number }
      >();
      const options = {
        ...deviceOptions(flags, context),
        minEntropy: flags.minEntropy,
        onlyDevice: true,
      };
      const { relayConsole } = await import('../terminal/console-relay.js');
      if (flags.attach) {
        const { attachToTl } = await import('../../connect/select.js');
        const { resolveSettingsOfOne } = await import('../../connect/settings.js');
        const link = await attachToTl(options.device?.toString(), resolveSettingsOfOne(options));
        return relayConsole(link, context, { attached: true }).finally(() => link.close());
      }
      const { capabilityOf, requireLocal } = await import('../../connect/reply-source.js');
      await withDevice(await needingNoClaim(options), async (device, source) => {
        requireLocal(source);
        if (source.lacks.enterConsole) capabilityOf(source, 'enterConsole');
        const link = await source.capabilities.enterConsole?.();
        if (link !== undefined) return relayConsole(link, context, { attached: false });
        return (await import('../terminal/device-menu.js')).runMenu(
          device,
          source.profiles,
          context,
        );
      });
    });
};
