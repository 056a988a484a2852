import type { EntFigures } from '../ent.js';
import { rounded, roundedNear, usualCauses, type Finding } from './finding.js';

export type Figure = 'chiSquare' | 'mean' | 'monteCarloPi' | 'serialCorrelation' | 'fips';

/** The advice for a failure that no finding explains. */
export const UNKNOWN_CAUSE = 'no one cause stands out, so test a larger sample';

/** Puts a failed figure of the basic suite into a sentence, for a sample with no other finding. */
export function findingOfFigure(figure: Figure, ent: EntFigures): Finding {
  const unexplained = (seen: string): Finding => {
    return { kind: 'predictable', message: `${seen}: ${UNKNOWN_CAUSE}.` };
  };
  switch (figure) {
    case 'chiSquare': {
      if (ent.chiSquareP < 0.5) return unexplained('Some byte values are too common');
      const cause = usualCauses('a counter', 'a shuffled table', 'a generator with a short period');
      const message = `The byte values are more even than chance allows: ${cause}.`;
      return { kind: 'predictable', message };
    }
    case 'mean': {
      const strength = roundedNear(ent.mean, 127.5);
      const message = `The bytes' mean is ${strength}, not 127.5: their high bits are biased.`;
      return { kind: 'bias', message, strength };
    }
    case 'serialCorrelation': {
      const strength = rounded(ent.serialCorrelation ?? 1);
      const cause = usualCauses('a converter that samples too fast for the noise', 'a filter');
      const message = `Each byte's value correlates by ${strength} with the one before it: ${cause}.`;
      return { kind: 'correlation', message, strength, lagBits: 8 };
    }
    case 'monteCarloPi':
      return unexplained('Points of six bytes do not fill their square evenly');
    case 'fips':
      return unexplained('Too many blocks of 2,500 bytes fail FIPS 140-2');
  }
}
