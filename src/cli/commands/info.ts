import type { DeviceInfo } from '../../entropy/device-info.js';
import {
  deviceOptions,
  needingNoClaim,
  show,
  withDevice,
  type DefineCommand,
  type GlobalFlags,
} from '../context.js';

/** `info`, and `model` and `serial`, which each print one of its fields. */
export const defineInfo: DefineCommand = (program, context) => {
  const readInfo = async (flags: GlobalFlags): Promise<DeviceInfo> =>
    withDevice(await needingNoClaim(deviceOptions(flags, context)), (device) => device.info);

  program
    .command('info')
    .description('show what a device is and what it can do')
    .examples('getrnd info', 'getrnd info -d /dev/ttyACM0 --json')
    .run(async (flags) => {
      const info = await readInfo(flags);
      const { describeInfo } = await import('../views/device.js');
      await show(flags, info, describeInfo(info));
    });

  const fields = [
    ['model', 'model'],
    ['serial', 'serial number'],
  ] as const;
  for (const [field, title] of fields) {
    program
      .command(field)
      .description(`print the ${title} alone, for scripts`)
      .examples(`getrnd ${field}`, `getrnd ${field} -d 1`)
      .run(async (flags) => {
        const { [field]: value, emulated } = await readInfo(flags);
        await show(flags, { [field]: value, emulated }, [value]);
      });
  }
};
