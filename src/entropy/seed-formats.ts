import { usageError } from '../support/errors.js';

/** In bytes. */
export const LONGEST_KEY = 8192;
const MAX_SEED_BITS = 8 * LONGEST_KEY;
const BIP39_BITS = [128, 160, 192, 224, 256];

export const SEED_FORMATS = ['hex', 'base64', 'bin', 'bip39'] as const;

export type SeedFormat = (typeof SEED_FORMATS)[number];

export function checkSeedBits(bits: number, format?: SeedFormat): void {
  if (format === 'bip39' && !BIP39_BITS.includes(bits))
    throw usageError(`BIP-39 takes 128, 160, 192, 224 or 256 bits, not ${bits}`);
  if (Number.isInteger(bits / 8) && bits >= 8 && bits <= MAX_SEED_BITS) return;
  const message = `a seed has a multiple of 8 bits from 8 to ${MAX_SEED_BITS}, not ${bits}`;
  throw usageError(message);
}

/** Returns a function that writes a seed in the format. */
export async function seedAsText(
  format: Exclude<SeedFormat, 'bin'>,
): Promise<(seed: Buffer) => string> {
  if (format !== 'bip39') return (seed) => seed.toString(format);
  const { entropyToMnemonic } = await import('@scure/bip39');
  const { wordlist } = await import('@scure/bip39/wordlists/english.js');
  return (seed) => entropyToMnemonic(seed, wordlist);
}
