import { minEntropyOption } from '../flags/arguments.js';
import { deviceOptions, needingNoClaim, withDevice, type DefineCommand } from '../context.js';

export const defineInteractive: DefineCommand = (program, context) => {
  program
    .command('interactive')
    .description("use a TL's console, or a menu of the same jobs on a SwiftRNG")
    .option('--attach', 'rejoin a TL console that was left open, sending nothing')
    .addOption(minEntropyOption())
    .examples('getrnd interactive', 'getrnd interactive --attach -d /dev/ttyUSB0')
    .run<{ attach?: boolean }>(async (flags) => {
      const options = { ...deviceOptions(flags, context), onlyDevice: true };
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
        const { runMenu } = await import('../terminal/device-menu.js');
        return runMenu(device, source.profiles, context);
      });
    });
};
