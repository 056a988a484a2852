import type { Estimate, SymbolSequence } from './estimator.js';

const LENGTH = 128;

/** Runs the Markov estimate (SP 800-90B §6.3.3): the likeliest 128 bits under a first-order model. */
export function markov({ values }: SymbolSequence): Estimate {
  const pairs = new Float64Array(4);
  for (let index = 1; index < values.length; index++)
    pairs[2 * values[index - 1]! + values[index]!]!++;
  const ones = (values[0]! + pairs[1]! + pairs[3]!) / values.length;
  const step = (from: number, to: number): number =>
    pairs[2 * from + to]! / (pairs[2 * from]! + pairs[2 * from + 1]! || 1);
  const candidates = [0, 1].flatMap((first) => {
    const other = 1 - first;
    const start = first === 1 ? ones : 1 - ones;
    return [
      start * step(first, first) ** (LENGTH - 1),
      start * step(first, other) ** (LENGTH / 2) * step(other, first) ** (LENGTH / 2 - 1),
      start * step(first, other) * step(other, other) ** (LENGTH - 2),
    ];
  });
  return Math.min(1, Math.log2(1 / Math.max(...candidates)) / LENGTH);
}
