import type { PoolRules } from '../pipeline/options.js';
import { GetrndError } from '../support/errors.js';

export function emulatorRefused(taker: string, port: string): GetrndError {
  return new GetrndError(
    'usage',
    `${taker} is never fed from an emulator, and ${port} is or runs on one`,
    'The same goes for virtio-rng, whose host may give software randomness.',
  );
}

/** Adds the refusal of an emulator, unless it has been plugged in as a USB device. */
export function hardwareOnly(taker: string, rules: PoolRules): PoolRules {
  return {
    ...rules,
    admit(source) {
      if (source.emulation === 'true') throw emulatorRefused(taker, source.info.port);
      return rules.admit?.(source);
    },
  };
}
