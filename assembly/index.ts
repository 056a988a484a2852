export { CAPACITY, DATA } from './memory';
export { guess, HITS } from './predictors';
export {
  count,
  findPair,
  hasRunOfFive,
  mostOnALine,
  repeatDistance,
  repeatsLast,
  stepsKept,
} from './scan';
export { sha256Counted, sha256Each } from './sha256';
export { sha512 } from './sha512';
export { xorshift64 } from './xorshift64';
export { wipeConditioners } from './wipe';
export { fourierPass } from './fourier';
export { masseySteps } from './massey';
export { onesByPlace } from './bit-counts';
export { addPowerSpectra } from './periodogram';
export { winnow } from './winnow';
export * from './scalar/index';
