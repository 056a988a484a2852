// The names have their own file so that `--help` does not load the hashes.
export const CONDITIONER_NAMES = [
  'none',
  'sha256',
  'sha512',
  'xorshift64',
  'full-entropy',
] as const;

export type ConditionerName = (typeof CONDITIONER_NAMES)[number];

export function isHash(name: string | undefined): boolean {
  return name === 'sha256' || name === 'sha512' || name === 'full-entropy';
}

/** Returns warnings against making keys. `isBiased` means a biased source that is not hashed. */
export function conditioningWarnings(names: string[], isBiased: boolean): string[] {
  const warnings = [];
  if (names.includes('xorshift64'))
    warnings.push('xorshift64 is reversible: do not make keys from its output');
  if (isBiased)
    warnings.push('this source is biased until it is hashed: do not make keys from these bytes');
  return warnings;
}
