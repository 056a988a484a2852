import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { GetrndError } from '../../support/errors.js';
import { isVirtualMachine } from '../../support/hypervisor.js';
import { printable } from '../../support/printable.js';
import { readText, unlessGone, unlessSystemError } from '../../support/system-files.js';
import { HWRNG_NUMBER } from '../../transport/blocking-input.js';
import { CAUTIOUS, WHITENING_HIDES, type StreamGenerator } from './generator.js';

// The generators that Linux drives. Each has a device node whose reads block.

const HWRNG = '/dev/hwrng';
const ARANEUS_VENDOR_ID = '12d8';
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

/** Linux's chaoskey module also drives the Alea, under the same node name. Its real rate is unknown to us. */
const alea: StreamGenerator = {
  ...chaosKey,
  name: 'alea',
  model: 'Araneus Alea',
  usb: undefined,
  bytesPerSecond: BYTES_PER_SECOND.other,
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
  if (!/^chaoskey\d+$/.test(name ?? '')) return undefined;
  const vendorId = readText(`/sys/dev/char/${number}/device/../idVendor`)?.trim();
  return vendorId === ARANEUS_VENDOR_ID ? alea : chaosKey;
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
    caution:
      /^(tpm|smccc_trng)/.test(version) && isVirtualMachine()
        ? `is ${version} in a virtual machine, so the host may answer it with software randomness`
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
