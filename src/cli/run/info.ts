import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { printJson, show } from '../terminal/print.js';
import { describeInfo, describeNewProfile, describeRating } from '../views/device.js';
import { deviceOptions, needingNoClaim, withDevice } from './devices.js';

export async function runInfo(flags: GlobalFlags, context: Context): Promise<void> {
  const options = needingNoClaim(deviceOptions(flags, context));
  const info = await withDevice(options, (device) => device.info);
  await show(flags, info, describeInfo(info));
}

export function fieldPrinter(field: 'model' | 'serial'): typeof runInfo {
  return async (flags, context) => {
    const options = needingNoClaim(deviceOptions(flags, context));
    const { [field]: value, emulated } = await withDevice(options, (device) => device.info);
    await show(flags, { [field]: value, emulated }, [value]);
  };
}

export async function runGetProfile(flags: GlobalFlags, context: Context): Promise<void> {
  const options = needingNoClaim(deviceOptions(flags, context));
  await withDevice(options, async (device, { profiles }) => {
    const profile = await device.getProfile();
    const rating = profiles.ratings?.[profile];
    await show(flags, { profile, ...rating, emulated: device.info.emulated }, [`${profile}`]);
    if (rating && !flags.json) context.reporter.say(describeRating(rating));
  });
}

export async function runSetProfile(
  flags: GlobalFlags,
  context: Context,
  profile: number,
): Promise<void> {
  const options = { ...deviceOptions(flags, context), onlyDevice: true };
  await withDevice(needingNoClaim(options), async (device, { profiles }) => {
    await device.setProfile(profile);
    const { needsPowerCycle = false } = profiles;
    if (flags.json) await printJson({ profile, needsPowerCycle, emulated: device.info.emulated });
    else context.reporter.say(describeNewProfile(profiles, profile));
  });
}
