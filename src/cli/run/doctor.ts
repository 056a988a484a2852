import { doctor } from '../../diagnosis/doctor/doctor.js';
import { udevRules, usbSerialAt } from '../../diagnosis/doctor/udev-rules.js';
import { GetrndError } from '../../support/errors.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { show } from '../terminal/print.js';
import { describeFindings } from '../views/device.js';
import { deviceOptions } from './devices.js';

export async function runDoctor(
  flags: GlobalFlags & { udevRules?: boolean; group?: string },
  context: Context,
): Promise<void> {
  if (flags.udevRules) {
    const [named] = flags.device ?? [];
    const usbSerial = named === undefined ? undefined : await usbSerialAt(named);
    const rules = udevRules({ group: flags.group, usbSerial });
    return show(flags, { rules }, rules.trimEnd().split('\n'));
  }
  const report = await doctor(deviceOptions(flags, context));
  await show(flags, report, describeFindings(report));
  if (!report.usable) throw new GetrndError('no-device', 'no usable device');
}
