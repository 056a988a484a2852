// The analysis kernels that need no SIMD. The build also translates them to JavaScript, for hosts with
// no WebAssembly, so they have no twins. They work only on memory whose addresses they are given.

export { indexAnchors } from './anchors';
export { indexBitAnchors } from './bit-anchors';
export { countInCircle, differingBits, readCounters, transposeBlocks } from './bits';
export { countPairs, nextTriple, settlePairs } from './census';
export { countSums, nextAddingLag, steadyPeriods } from './columns';
export { fillRunTable, fipsTally, hasWordTwice } from './fips';
export { countWindows, largestMask, settleWindows, walshPass } from './parity';
export { findRecurrence } from './recurrence';
export { addToScale, sumWords } from './scales';
export { addUntilSeen, countDifferences, countRereads } from './words';
