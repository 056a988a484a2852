import { abortable } from '../abortable.js';
import { checkPermutationSize, TlDriver } from '../devices/tl.js';
import { healthFailure } from '../entropy/screen.js';
import {
  checkSeedBits,
  deriveSeed,
  MAX_SEED_BITS,
  seedSamples,
  seedSelfTest,
} from '../entropy/seed.js';
import { drawSequence, resolveRange, type Range } from '../entropy/sequence.js';
import { isUnfiltered } from '../entropy/sources.js';
import { GetrndError } from '../errors.js';
import { closedError } from '../transport/transport.js';
import type { Device } from './device.js';
import { isRandomnessFailure } from './failed-devices.js';
import { openTap } from './open-tap.js';
import type { OpenOptions } from './options.js';
import { readingFrom } from './reading.js';
import type { Tap } from './tap.js';

/** Opens the named device, or the first free one. The emulator is used only when named. */
export async function openDevice(options: OpenOptions = {}): Promise<Device> {
  return deviceOn(await openTap(options));
}

export function deviceOn(tap: Tap): Device {
  const { origin, settings } = tap;
  const { info } = origin;
  /** A verdict of the device, from whatever command, stops its bytes too. */
  const control: typeof origin.control = (job) =>
    origin.control(job).catch((error: unknown) => {
      if (isRandomnessFailure(error)) tap.fail(error);
      throw error;
    });
  const asTl = <T>(lack: string, job: (driver: TlDriver) => Promise<T>): Promise<T> =>
    control(({ driver }) => {
      if (driver instanceof TlDriver) return job(driver);
      throw new GetrndError('unsupported', `the ${info.model} ${lack}`);
    });
  const requireFiltered = (what: string): void => {
    if (settings.healthTests && !isUnfiltered(settings.source)) return;
    throw new GetrndError('usage', `${what} needs the health tests on, and a filtered source`);
  };
  const shuffleOnDevice = async ({ min, max, count }: Range): Promise<number[]> => {
    const size = max - min + 1;
    const lack = 'cannot shuffle on the device: only a TL can';
    await asTl(lack, () => Promise.resolve(checkPermutationSize(size)));
    await tap.outlet('none').read(1); // A permutation cannot be health-tested, but its source can.
    const numbers = await asTl(lack, (driver) => driver.permutation(size));
    return Array.from(numbers.subarray(0, count), (number) => min + (number - 1));
  };

  return {
    info,
    settings,
    get stats() {
      return { alarms: tap.alarms, retries: origin.retries };
    },
    get margin() {
      return tap.margin;
    },
    ...readingFrom(tap.outlet(settings.conditioner)),

    async seed({ bits = MAX_SEED_BITS, signal } = {}) {
      checkSeedBits(bits);
      requireFiltered('a seed');
      seedSelfTest();
      const samples = await tap.outlet('none').read(seedSamples(bits, settings.minEntropy), signal);
      return deriveSeed(samples, bits);
    },
    async sequence({ onDevice, signal, ...wanted }) {
      const range = resolveRange(wanted);
      requireFiltered('a sequence');
      if (onDevice) return abortable(shuffleOnDevice(range), signal);
      // Rejection sampling needs uniform bytes, and a source may be as uneven as its claim allows.
      return drawSequence(range, (count) => tap.outlet('full-entropy').read(count, signal));
    },
    getProfile() {
      const lack =
        info.profiles.length > 0 ? 'cannot report its power profile' : 'has no power profiles';
      return asTl(lack, (driver) => driver.getProfile());
    },
    setProfile: (profile) => control(({ driver }) => driver.setProfile(profile)),
    async diagnose(options = {}) {
      const { diagnose } = await import('../diagnosis/diagnose.js');
      const diagnosis = await diagnose(origin, { ...settings, health: tap.health }, options);
      if (diagnosis.verdict === 'fail')
        tap.fail(healthFailure(`${info.port} failed its diagnosis`));
      return diagnosis;
    },
    close() {
      tap.fail(closedError(info.port));
      return origin.close();
    },
  };
}
