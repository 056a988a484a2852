// The functions of assembly/ that the analysis calls, where each is described. An array is passed as
// its `byteOffset` in an arena.

/** These run everywhere, as WebAssembly or as the JavaScript that the build makes of it. */
export interface ScalarKernels {
  countPairs(bytes: number, length: number, pairs: number): void;
  settlePairs(newPairs: number, pairs: number, histograms: number): number;
  nextTriple(bytes: number, start: number, end: number): number;
  fillRunTable(table: number): void;
  fipsTally(block: number, table: number, tally: number): void;
  hasWordTwice(block: number, last: number): number;
  differingBits(bytes: number, others: number, length: number): number;
  sumWords(words: number, count: number, sums: number): void;
  addToScale(sums: number, count: number, row: number): number;
  countInCircle(bytes: number, points: number): number;
  readCounters(rows: number, bits: number, numbers: number): void;
  countSums(
    values: number,
    count: number,
    offsets: number,
    added: number,
    terms: number,
    range: number,
    counts: number,
  ): void;
  transposeBlocks(bytes: number, block: number, rows: number): void;
  countWindows(bytes: number, length: number, table: number): void;
  settleWindows(table: number): void;
  walshPass(table: number, gap: number): void;
  largestMask(table: number): number;
  countRereads(bytes: number, length: number, counts: number): void;
  countDifferences(bytes: number, length: number, table: number): void;
  steadyPeriods(
    bytes: number,
    first: number,
    seconds: number,
    count: number,
    periods: number,
  ): number;
  nextAddingLag(at: number, count: number, near: number, far: number): number;
  findRecurrence(
    bits: number,
    length: number,
    margin: number,
    errors: number,
    earlier: number,
    taps: number,
  ): number;
  addUntilSeen(
    words: number,
    start: number,
    count: number,
    slots: number,
    slotBits: number,
    twin: number,
  ): number;
  indexAnchors(
    ring: number,
    start: number,
    anchors: number,
    count: number,
    slots: number,
    slotBits: number,
    entries: number,
    leads: number,
  ): number;
  indexBitAnchors(
    ring: number,
    start: number,
    end: number,
    zeros: number,
    slots: number,
    slotBits: number,
    rows: number,
    leads: number,
  ): number;
}

/** These need WebAssembly SIMD, so each has a plain twin beside its caller. */
export interface SimdKernels {
  fourierPass(
    from: number,
    to: number,
    roots: number,
    length: number,
    radix: number,
    stride: number,
  ): void;
  addPowerSpectra(bytes: number, points: number, roots: number, power: number, bits: number): void;
  onesByPlace(bytes: number, length: number, rowBytes: number, totals: number): void;
  winnow(bytes: number, windows: number, keys: number, anchors: number): number;
  masseySteps(current: number, earlier: number, block: number, slack: number): void;
}
