export { CAPACITY, DATA } from './memory';
export { count, hasRunOfFive, repeatDistance, sumOfSquaredCounts } from './scan';
export { sha256Counted, sha256Each } from './sha256';
export { sha512 } from './sha512';
export { xorshift64 } from './xorshift64';
