/** Both tails of chi-square, each accurate when it is small. The default is for a histogram of bytes. */
export function chiSquareTails(value: number, degrees = 255): { below: number; above: number } {
  const [a, x] = [degrees / 2, value / 2];
  if (x <= 0) return { below: 0, above: 1 };
  const scale = Math.exp(a * Math.log(x) - x - logGamma(a));
  if (x < a + 1) {
    // The incomplete gamma function's power series.
    let total = 0;
    for (let k = a, term = 1 / a; term > 1e-17 * total; term *= x / ++k) total += term;
    return { below: scale * total, above: 1 - scale * total };
  }
  // Legendre's continued fraction, by Lentz's method.
  let fraction = x + 1 - a;
  for (let k = 1, up = fraction, down = 0, change = 0; Math.abs(change - 1) > 1e-15; k++) {
    const numerator = k * (a - k);
    down = 1 / (x + 2 * k + 1 - a + numerator * down);
    up = x + 2 * k + 1 - a + numerator / up;
    fraction *= change = up * down;
  }
  return { below: 1 - scale / fraction, above: scale / fraction };
}

/** By Stirling's series, from 20 up. */
function logGamma(a: number): number {
  let product = 1;
  while (a < 20) product *= a++;
  const series = 1 / (12 * a) - 1 / (360 * a ** 3) + 1 / (1260 * a ** 5) - 1 / (1680 * a ** 7);
  return (a - 0.5) * Math.log(a) - a + Math.log(Math.sqrt(2 * Math.PI) / product) + series;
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
