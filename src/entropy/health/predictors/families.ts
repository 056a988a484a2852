export const NEAR_LAGS = 64;
/** The number of lags, after the near ones, that are searched for an echo: a delayed copy of the bytes. */
export const FAR_LAGS = 4096;

export interface PredictorFamily {
  /** How many predictors it has. */
  size: number;
  /** Describes the guess of the predictor at `index`, without revealing any byte's value. */
  guess: (index: number) => string;
  /** Whether the family runs only on the sampled part of a reply. */
  isSampled?: boolean;
}

const one = (guess: string): PredictorFamily => ({ size: 1, guess: () => guess });

/** The predictors, in the order of the hits array. The false-alarm bound holds only if none looks ahead. */
export const FAMILIES: PredictorFamily[] = [
  { size: 256, guess: () => 'the commonest value' },
  { size: 256, guess: () => 'the last byte plus a fixed step', isSampled: true },
  { size: 256, guess: () => 'the line through the last two bytes', isSampled: true },
  {
    size: NEAR_LAGS,
    guess: (index) => (index === 0 ? 'the last byte' : `the byte ${index + 1} places back`),
  },
  one('what last followed the same byte'),
  one('what last followed the same two bytes'),
  one('the step that last followed the same step'),
  { ...one('what most often follows the same byte'), isSampled: true },
  { size: 2, guess: () => `an echo from ${NEAR_LAGS + 1} to ${NEAR_LAGS + FAR_LAGS} places back` },
  one('the byte at the same place in the last reply'),
  { size: 4, guess: (index) => `the curve through the last ${index + 3} bytes`, isSampled: true },
  { ...one(`what last went with the same byte 2 to ${NEAR_LAGS} places back`), isSampled: true },
];

export const PREDICTOR_COUNT = FAMILIES.reduce((count, { size }) => count + size, 0);
