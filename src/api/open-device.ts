import { healthFailure } from '../entropy/health/gate.js';
import { openPool } from '../pipeline/open-pool.js';
import type { DevicePool } from '../pipeline/pool.js';
import { asTl, condemn, control, soleSource } from './controls.js';
import { randomSourceOn } from './random-source.js';
import type { Device, OpenOptions } from './types.js';

/** Opens the named device, or the first free one. The emulator is used only when named. */
export async function openDevice(options: OpenOptions = {}): Promise<Device> {
  return deviceOn(await openPoolOfOne(options));
}

export function openPoolOfOne({ device, ...options }: OpenOptions): Promise<DevicePool> {
  return openPool({
    ...options,
    all: false,
    devices: device === undefined || device === null ? [] : [device],
  });
}

export function deviceOn(pool: DevicePool): Device {
  const member = pool.members[0]!;
  return {
    ...randomSourceOn(pool),
    get stats() {
      return pool.stats;
    },
    get info() {
      return member.checked!.source.info;
    },
    get settings() {
      return member.checked!.settings;
    },
    get margin() {
      return member.status.margin;
    },
    getProfile() {
      const { profiles } = member.checked!.source.info;
      const lack =
        profiles.length > 0 ? 'cannot report its power profile' : 'has no power profiles';
      return asTl(pool, lack, (driver) => driver.getProfile());
    },
    setProfile: (profile) => control(pool, ({ driver }) => driver.setProfile(profile)),
    async diagnose(options = {}) {
      const { diagnose } = await import('../diagnosis/diagnose.js');
      const { source, settings, health } = await soleSource(pool);
      const diagnosis = await diagnose(source, { ...settings, health }, options);
      if (diagnosis.verdict === 'fail')
        condemn(pool, healthFailure(`${source.info.port} failed its diagnosis`));
      return diagnosis;
    },
  };
}
