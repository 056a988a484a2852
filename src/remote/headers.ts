/** What a server tells its clients about the bytes. */
export const HEADERS = {
  /** An `Emulation`. */
  emulated: 'Getrnd-Emulated',
  minEntropy: 'Getrnd-Min-Entropy',
  maxRequest: 'Getrnd-Max-Request',
} as const;
