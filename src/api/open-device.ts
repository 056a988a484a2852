import { openPool } from '../connect/open-pool.js';
import { capabilityOf } from '../sources/reply-source.js';
import { resolveSettingsOfOne } from '../connect/settings.js';
import type { Pool } from '../core/index.js';
import { healthFailure } from '../entropy/health/failures.js';
import { failDevice, control, soleConnection } from './controls.js';
import { randomSourceOn } from './random-source.js';
import type { Device, OpenOptions } from './types.js';

/**
 * Opens the named device, or the first free one. The emulator is used only when named.
 * @example
 * const device = await openDevice({ device: 'emulator' }); // For real hardware: openDevice()
 * console.log(await device.read(16));
 * await device.close();
 */
export async function openDevice(options: OpenOptions = {}): Promise<Device> {
  return deviceOn(await openPool(resolveSettingsOfOne(options)));
}

export function deviceOn(pool: Pool): Device {
  const slot = pool.slots[0]!;
  return {
    ...randomSourceOn(pool),
    get stats() {
      return pool.stats;
    },
    get info() {
      return slot.connection!.source.info;
    },
    get settings() {
      return slot.connection!.settings;
    },
    get margin() {
      return slot.status.margin;
    },
    getProfile: async () =>
      control(pool, await soleConnection(pool), (source) => capabilityOf(source, 'getProfile')()),
    setProfile: async (profile) =>
      control(pool, await soleConnection(pool), (source) =>
        capabilityOf(source, 'setProfile')(profile),
      ),
    async diagnose(options = {}) {
      const { diagnose } = await import('../diagnosis/diagnose.js');
      const connection = await soleConnection(pool);
      const diagnosis = await diagnose(connection, options);
      if (diagnosis.verdict === 'fail')
        failDevice(
          pool,
          connection,
          healthFailure(`${diagnosis.device.port} failed its diagnosis`),
        );
      return diagnosis;
    },
  };
}
