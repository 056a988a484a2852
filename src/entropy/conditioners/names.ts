// Apart from the algorithms, so that `--help` does not load the hashes.
export const CONDITIONER_NAMES = [
  'none',
  'sha256',
  'sha512',
  'xorshift64',
  'full-entropy',
] as const;

export type ConditionerName = (typeof CONDITIONER_NAMES)[number];
