import { bitsOf, Z, type Estimate, type SymbolSequence } from './estimator.js';

/** Runs the collision estimate (SP 800-90B §6.3.2). Bits collide after two samples, or else three. */
export function collision({ values }: SymbolSequence): Estimate {
  let collisions = 0;
  let used = 0;
  while (used + 1 < values.length) {
    const time = 2 + (values[used]! ^ values[used + 1]!);
    if (used + time > values.length) break;
    used += time;
    collisions++;
  }
  if (collisions < 2) return null;
  const threes = used - 2 * collisions;
  const variance = (threes * (1 - threes / collisions)) / (collisions - 1);
  const mean = Math.max(2, used / collisions - Z * Math.sqrt(variance / collisions));
  // For bits, the standard's equation reduces to mean = 2 + 2p(1 − p).
  return mean < 2.5 ? bitsOf(0.5 + Math.sqrt(1.25 - mean / 2)) : 1;
}
