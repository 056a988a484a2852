import { attachToTl } from '../../connect/open-link.js';
import { resolveSettingsOfOne } from '../../connect/settings.js';
import { capabilityOf, requireLocal } from '../../sources/reply-source.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { relayConsole } from '../terminal/console-relay.js';
import { runMenu } from '../terminal/device-menu.js';
import { deviceOptions, needingNoClaim, withDevice } from './devices.js';

export async function runInteractive(
  flags: GlobalFlags & { attach?: boolean },
  context: Context,
): Promise<void> {
  const options = { ...deviceOptions(flags, context), onlyDevice: true };
  if (flags.attach) {
    const link = await attachToTl(options.device?.toString(), resolveSettingsOfOne(options));
    return relayConsole(link, context, { attached: true }).finally(() => link.close());
  }
  await withDevice(needingNoClaim(options), async (device, source) => {
    requireLocal(source);
    if (source.lacks.enterConsole) capabilityOf(source, 'enterConsole');
    const link = await source.capabilities.enterConsole?.();
    if (link !== undefined) return relayConsole(link, context, { attached: false });
    return runMenu(device, source.profiles, context);
  });
}
