import type { Command } from 'commander';
import type { DeviceInfo } from '../../entropy/device-info.js';
import { examples } from '../flags/arguments.js';
import {
  deviceOptions,
  needingNoClaim,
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
    .addHelpText('after', examples('getrnd info', 'getrnd info -d /dev/ttyACM0 --json'))
    .action(async (_: unknown, command: Command) => {
      const flags = command.optsWithGlobals<GlobalFlags>();
      const { printJson, printLines } = await import('../terminal/print.js');
      const info = await readInfo(flags);
      const { describeInfo } = await import('../views/device.js');
      await (flags.json ? printJson(info) : printLines(describeInfo(info)));
    });

  const fields = [
    ['model', 'model'],
    ['serial', 'serial number'],
  ] as const;
  for (const [field, title] of fields) {
    program
      .command(field)
      .description(`print the ${title} alone, for scripts`)
      .addHelpText('after', examples(`getrnd ${field}`, `getrnd ${field} -d 1`))
      .action(async (_: unknown, command: Command) => {
        const flags = command.optsWithGlobals<GlobalFlags>();
        const { printJson, printLines } = await import('../terminal/print.js');
        const { [field]: value, emulated } = await readInfo(flags);
        await (flags.json ? printJson({ [field]: value, emulated }) : printLines([value]));
      });
  }
};
