type Text = Uint8Array | Int32Array;

const EMPTY = -1;

/**
 * Returns the suffix array, by induced sorting (SA-IS; Nong, Zhang and Chan, 2009). That takes
 * linear time even on a dead source, which is the worst case for a plain sort.
 */
export function suffixArray(
  text: Text,
  symbols: number,
  order: Int32Array = new Int32Array(text.length),
): Int32Array {
  const n = text.length;
  // Rising (S-type): smaller than the next suffix. Valley (LMS): rising after a falling one.
  const rising = new Uint8Array(n);
  for (let at = n - 2; at >= 0; at--)
    rising[at] = Number(text[at]! < text[at + 1]! + rising[at + 1]!);
  const isValley = (at: number): boolean => at > 0 && rising[at]! > rising[at - 1]!;
  const isSameStretch = (a: number, b: number): boolean => {
    for (let step = 0; Math.max(a, b) + step < n && text[a + step] === text[b + step]; step++) {
      if (step > 0 && (isValley(a + step) || isValley(b + step)))
        return isValley(a + step) && isValley(b + step);
    }
    return false;
  };
  const bounds = new Int32Array(symbols + 1);
  for (let at = 0; at < n; at++) bounds[text[at]! + 1]!++;
  for (let symbol = 0; symbol < symbols; symbol++) bounds[symbol + 1]! += bounds[symbol]!;

  // Sort the stretches from valley to valley, and number the distinct ones.
  order.fill(EMPTY);
  let ends = bounds.slice(1);
  for (let at = 1; at < n; at++) if (isValley(at)) putLast(order, ends, text[at]!, at);
  induce(text, order, bounds);
  let valleys = 0;
  for (let rank = 0; rank < n; rank++) {
    if (!isValley(order[rank]!)) continue;
    order[valleys] = order[rank]!;
    valleys++;
  }
  order.fill(EMPTY, valleys);
  let names = 0;
  for (let rank = 0; rank < valleys; rank++) {
    const at = order[rank]!;
    if (rank === 0 || !isSameStretch(at, order[rank - 1]!)) names++;
    order[valleys + (at >> 1)] = names - 1;
  }

  // Sort the valleys' suffixes through the shorter text of those numbers.
  for (let from = n - 1, to = n - 1; from >= valleys; from--) {
    if (order[from] === EMPTY) continue;
    order[to] = order[from]!;
    to--;
  }
  const sorted = order.subarray(0, valleys);
  const shorter = order.subarray(n - valleys);
  if (names < valleys) suffixArray(shorter, names, sorted);
  else for (let at = 0; at < valleys; at++) sorted[shorter[at]!] = at;
  for (let at = 1, to = 0; at < n; at++) {
    if (!isValley(at)) continue;
    shorter[to] = at;
    to++;
  }
  for (let rank = 0; rank < valleys; rank++) sorted[rank] = shorter[sorted[rank]!]!;

  order.fill(EMPTY, valleys);
  ends = bounds.slice(1);
  for (let rank = valleys - 1; rank >= 0; rank--) {
    const at = order[rank]!;
    order[rank] = EMPTY;
    putLast(order, ends, text[at]!, at);
  }
  induce(text, order, bounds);
  return order;
}

function putFirst(order: Int32Array, starts: Int32Array, bucket: number, suffix: number): void {
  order[starts[bucket]!] = suffix;
  starts[bucket]!++;
}

function putLast(order: Int32Array, ends: Int32Array, bucket: number, suffix: number): void {
  ends[bucket]!--;
  order[ends[bucket]!] = suffix;
}

/** Sorts the falling suffixes from the valleys, and then the rising ones from those. */
function induce(text: Text, order: Int32Array, bounds: Int32Array): void {
  const n = text.length;
  const starts = bounds.slice();
  putFirst(order, starts, text[n - 1]!, n - 1);
  for (let rank = 0; rank < n; rank++) {
    const at = order[rank]!;
    if (at > 0 && text[at - 1]! >= text[at]!) putFirst(order, starts, text[at - 1]!, at - 1);
  }
  const ends = bounds.slice(1);
  for (let rank = n - 1; rank >= 0; rank--) {
    const at = order[rank]!;
    if (at <= 0) continue;
    const before = text[at - 1]!;
    const here = text[at]!;
    // A bucket's falling suffixes come first, so the rank tells the kind with no look-up.
    if (before < here || (before === here && rank >= starts[here]!))
      putLast(order, ends, before, at - 1);
  }
}

/** Returns the longest-common-prefix array, and a scratch array of the same size for reuse. */
export function sharedBySuffixes(text: Uint8Array, symbols: number): [Int32Array, Int32Array] {
  const order = suffixArray(text, symbols);
  const n = text.length;
  const shared = new Int32Array(n + 1);
  shared[order[0]!] = n;
  for (let rank = 1; rank < n; rank++) shared[order[rank]!] = order[rank - 1]!;
  for (let at = 0, length = 0; at < n; at++) {
    const other = shared[at]!;
    const most = n - Math.max(at, other);
    while (length < most && text[at + length] === text[other + length]) length++;
    shared[at] = Math.min(length, most);
    length = Math.max(0, shared[at]! - 1);
  }
  for (let rank = 0; rank < n; rank++) order[rank] = shared[order[rank]!]!;
  return [order, shared];
}
