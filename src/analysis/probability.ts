/** Returns both tails of chi-square, each accurate when small. The default suits a byte histogram. */
export function chiSquareTails(value: number, degrees = 255): { below: number; above: number } {
  const a = degrees / 2;
  const x = value / 2;
  if (x <= 0) return { below: 0, above: 1 };
  const scale = Math.exp(a * Math.log(x) - x - logGamma(a));
  if (x < a + 1) {
    // The incomplete gamma function's power series.
    let total = 0;
    let term = 1 / a;
    for (let k = a + 1; term > 1e-17 * total; k++) {
      total += term;
      term *= x / k;
    }
    return { below: scale * total, above: 1 - scale * total };
  }
  // Legendre's continued fraction, by Lentz's method.
  let fraction = x + 1 - a;
  for (let k = 1, up = fraction, down = 0, change = 0; Math.abs(change - 1) > 1e-15; k++) {
    const numerator = k * (a - k);
    down = 1 / (x + 2 * k + 1 - a + numerator * down);
    up = x + 2 * k + 1 - a + numerator / up;
    change = up * down;
    fraction *= change;
  }
  return { below: 1 - scale / fraction, above: scale / fraction };
}

/** Returns ln Γ(a) by Stirling's series, after raising `a` to 20 or more. */
function logGamma(a: number): number {
  let product = 1;
  for (; a < 20; a++) product *= a;
  const series = 1 / (12 * a) - 1 / (360 * a ** 3) + 1 / (1260 * a ** 5) - 1 / (1680 * a ** 7);
  return (a - 0.5) * Math.log(a) - a + Math.log(Math.sqrt(2 * Math.PI) / product) + series;
}

/** Returns Chernoff's one-sided bound on the chance of a count this far from `trials × p`. */
export function binomialTailBound(hits: number, trials: number, p: number): number {
  return Math.exp(-binomialExponent(hits, trials, p));
}

/** Returns −ln of that bound. */
export function binomialExponent(hits: number, trials: number, p: number): number {
  const part = (count: number, chance: number): number =>
    count <= 0 ? 0 : count * Math.log(count / (trials * chance));
  return part(hits, p) + part(trials - hits, 1 - p);
}

/** Bisects for the point between `low` and `high` where a falling function crosses `level`. */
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
