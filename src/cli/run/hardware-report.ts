import version from '#built/version';
import { resolveSettings } from '../../connect/settings.js';
import { hardwareReport } from '../../diagnosis/hardware-report.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { show } from '../terminal/print.js';
import { markdownOf } from '../views/hardware-report.js';
import { linkOptions, namedDevices } from './devices.js';

export async function runHardwareReport(flags: GlobalFlags, context: Context): Promise<void> {
  const { reporter } = context;
  const settings = resolveSettings({
    ...linkOptions(flags, context),
    devices: namedDevices(flags),
  });
  const report = await hardwareReport(settings, (step) => {
    if (reporter.isInteractive) reporter.say(step);
  });
  await show(flags, { version, ...report }, markdownOf(version, report));
}
