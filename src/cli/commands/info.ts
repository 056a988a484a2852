import { deviceOptions, needingNoClaim, show, withDevice, type DefineCommand } from '../context.js';
import { integer } from '../flags/arguments.js';

/** Defines the commands that ask or set one thing about a device, and draw no bytes. */
export const defineInfo: DefineCommand = (program, context) => {
  program
    .command('info')
    .description('show what a device is and what it can do')
    .examples('getrnd info', 'getrnd info -d /dev/ttyACM0 --json')
    .run(async (flags) => {
      const options = await needingNoClaim(deviceOptions(flags, context));
      const info = await withDevice(options, (device) => device.info);
      const { describeInfo } = await import('../views/device.js');
      await show(flags, info, describeInfo(info));
    });

  for (const field of ['model', 'serial'] as const) {
    program
      .command(field)
      .description(`print the ${field === 'serial' ? 'serial number' : field} alone, for scripts`)
      .examples(`getrnd ${field}`, `getrnd ${field} -d 1`)
      .run(async (flags) => {
        const options = await needingNoClaim(deviceOptions(flags, context));
        const { [field]: value, emulated } = await withDevice(options, (device) => device.info);
        await show(flags, { [field]: value, emulated }, [value]);
      });
  }

  program
    .command('get-profile')
    .description("print a TL's power profile")
    .examples('getrnd get-profile', 'getrnd get-profile --json')
    .run(async (flags) => {
      const { describeRating } = await import('../views/device.js');
      const options = await needingNoClaim(deviceOptions(flags, context));
      await withDevice(options, async (device, { profiles }) => {
        const profile = await device.getProfile();
        const rating = profiles.ratings?.[profile];
        await show(flags, { profile, ...rating, emulated: device.info.emulated }, [`${profile}`]);
        if (rating && !flags.json) context.reporter.say(describeRating(rating));
      });
    });

  program
    .command('set-profile')
    .description('set the power profile')
    .argument(
      '<profile>',
      'slowest to fastest: 1 to 5 on a TL, 0 to 9 on the model SwiftRNG',
      integer('set-profile'),
    )
    .examples('getrnd set-profile 5', 'getrnd set-profile 0 -d 1')
    .run(async (flags, profile: number) => {
      const { printJson } = await import('../terminal/print.js');
      const { describeNewProfile } = await import('../views/device.js');
      const options = { ...deviceOptions(flags, context), onlyDevice: true };
      await withDevice(await needingNoClaim(options), async (device, { profiles }) => {
        await device.setProfile(profile);
        const { needsPowerCycle = false } = profiles;
        if (flags.json)
          await printJson({ profile, needsPowerCycle, emulated: device.info.emulated });
        else context.reporter.say(describeNewProfile(profiles, profile));
      });
    });
};
