/** Both tails of chi-square with 255 degrees of freedom, each accurate when it is small. */
export function chiSquareTails(value: number): { below: number; above: number } {
  // The terms x^(k+½) e^−x / Γ(k+3/2): those from k = 127 on sum to the lower tail. The earlier ones
  // sum to the upper tail, less erfc(√x), which is nothing where that tail is the smaller.
  const x = value / 2;
  const [from, to] = x < 127 ? [127, 500] : [0, 127];
  let logTerm = 0.5 * Math.log(x) - x - Math.log(Math.sqrt(Math.PI) / 2);
  let tail = 0;
  for (let k = 0; k < to; k++) {
    if (k >= from) tail += Math.exp(logTerm);
    logTerm += Math.log(x / (k + 1.5));
  }
  return x < 127 ? { below: tail, above: 1 - tail } : { below: 1 - tail, above: tail };
}

/** Chernoff's bound on the chance of a count this far from `trials × p`, on its side. */
export function binomialTailBound(hits: number, trials: number, p: number): number {
  const part = (count: number, chance: number): number =>
    count === 0 ? 0 : count * Math.log(count / (trials * chance));
  return Math.exp(-part(hits, p) - part(trials - hits, 1 - p));
}

/** Where a falling function crosses `level` between `low` and `high`. */
export function solveFalling(
  f: (x: number) => number,
  level: number,
  low: number,
  high: number,
): number {
  while (high - low > 1e-13) {
    const middle = (low + high) / 2;
    if (f(middle) > level) low = middle;
    else high = middle;
  }
  return high;
}
