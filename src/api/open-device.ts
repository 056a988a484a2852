import { healthFailure } from '../entropy/health/gate.js';
import { openPool } from '../pipeline/open-pool.js';
import type { DevicePool } from '../pipeline/pool.js';
import { capabilityOf } from '../sources/source.js';
import { condemn, control, soleOpening } from './controls.js';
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
      return member.opening!.source.info;
    },
    get settings() {
      return member.opening!.settings;
    },
    get margin() {
      return member.status.margin;
    },
    getProfile: async () =>
      control(pool, await soleOpening(pool), (source) => capabilityOf(source, 'getProfile')()),
    setProfile: async (profile) =>
      control(pool, await soleOpening(pool), (source) =>
        capabilityOf(source, 'setProfile')(profile),
      ),
    async diagnose(options = {}) {
      const { diagnose } = await import('../diagnosis/diagnose.js');
      const opening = await soleOpening(pool);
      const { source, settings, health } = opening;
      const diagnosis = await diagnose(source, { ...settings, health }, options);
      if (diagnosis.verdict === 'fail')
        condemn(pool, opening, healthFailure(`${source.info.port} failed its diagnosis`));
      return diagnosis;
    },
  };
}
