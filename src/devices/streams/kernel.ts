import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { GetrndError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { readText, unlessGone, unlessSystemError } from '../../support/system-files.js';
import { CAUTIOUS, WHITENING_HIDES, type StreamGenerator } from './generator.js';

// The generators that Linux drives. Each has a device node whose reads block.

const HWRNG = '/dev/hwrng';
/** Major 10, minor 183. */
const HWRNG_NUMBER = (10 << 8) | 183;
const CURRENT = '/sys/class/misc/hw_random/rng_current';
/** Rates that one owner measured. A Raspberry Pi's stands for every generator that is no TPM. */
const BYTES_PER_SECOND = { tpm: 1300, other: 100_000, chaosKey: 830_000 };

export const chaosKey: StreamGenerator = {
  name: 'chaoskey',
  model: 'ChaosKey',
  usb: { '1d50:60c6': 'ChaosKey' },
  kernelModule: 'chaoskey',
  bytesPerSecond: BYTES_PER_SECOND.chaosKey,
  sources: { combined: CAUTIOUS },
  note: WHITENING_HIDES,
};

/** Returns the kernel's name for the generator behind /dev/hwrng, if there is one. */
function currentHwrng(): string | undefined {
  const name = readText(CURRENT)?.trim();
  return name && name !== 'none' ? printable(name) : undefined;
}

/** Returns a sentence for a user who has nothing plugged in, if /dev/hwrng has a generator behind it. */
export function offerOfHwrng(): string | undefined {
  const name = existsSync(HWRNG) && currentHwrng();
  return name ? `Linux has the generator ${name}, which "-d ${HWRNG}" draws from` : undefined;
}

/** Recognises the device node at `path`, under whatever name. Throws for a /dev/hwrng with nothing behind it. */
export function kernelGeneratorAt(path: string): StreamGenerator | undefined {
  const stats = process.platform === 'linux' ? unlessSystemError(() => statSync(path)) : undefined;
  if (!stats?.isCharacterDevice()) return undefined;
  const { rdev } = stats;
  if (rdev === HWRNG_NUMBER) return hwrng(path);
  const number = `${(rdev >> 8) & 0xfff}:${(rdev & 0xff) | ((rdev >> 12) & 0xfff00)}`;
  const name = unlessGone(() => basename(realpathSync(`/sys/dev/char/${number}`)));
  return /^chaoskey\d+$/.test(name ?? '') ? chaosKey : undefined;
}

function hwrng(path: string): StreamGenerator {
  const version = currentHwrng();
  if (version === undefined) {
    const hint = `Load its driver. ${CURRENT} then names it.`;
    throw new GetrndError('no-device', `${path} has no generator behind it`, hint);
  }
  return {
    name: 'hwrng',
    model: 'hwrng',
    bytesPerSecond: version.startsWith('tpm') ? BYTES_PER_SECOND.tpm : BYTES_PER_SECOND.other,
    sources: { combined: CAUTIOUS },
    note: WHITENING_HIDES,
    doubt: version.startsWith('virtio')
      ? `is ${version}, which passes on whatever the host gives it: that may be software randomness`
      : undefined,
    identify: () => ({ version }),
    checkUnchanged() {
      const now = currentHwrng() ?? 'none';
      if (now === version) return;
      throw new GetrndError(
        'link-lost',
        `${path}: its generator changed from ${version} to ${now}`,
      );
    },
  };
}
