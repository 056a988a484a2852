// Apart from the algorithms, so that `--help` does not load the hashes.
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

/** What to know before making keys from such bytes. `isBiased` is a biased source left as it is. */
export function conditioningWarnings(names: string[], isBiased: boolean): string[] {
  return [
    ...(names.includes('xorshift64')
      ? ['xorshift64 is reversible: do not make keys from its output']
      : []),
    ...(isBiased
      ? ['this source is biased until it is hashed: do not make keys from these bytes']
      : []),
  ];
}
