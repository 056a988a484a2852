/** What a server tells its clients about the bytes. */
export const HEADERS = {
  /** An `Emulation`. */
  emulated: 'Getrnd-Emulated',
  minEntropy: 'Getrnd-Min-Entropy',
  /** The devices' conditioners, between commas. */
  conditioner: 'Getrnd-Conditioner',
  /** `true` if a biased source goes out unconditioned. */
  biased: 'Getrnd-Biased',
  /** `true` if the server's system generator is mixed in. */
  mixed: 'Getrnd-Mixed',
  maxRequest: 'Getrnd-Max-Request',
} as const;
