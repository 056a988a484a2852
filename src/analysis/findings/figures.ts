import type { EntFigures } from '../ent.js';
import { type Finding } from './finding.js';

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
      const message =
        'The byte values are more even than chance allows: look for a counter, a shuffled table or a generator with a short period.';
      return { kind: 'predictable', message };
    }
    case 'mean': {
      const message = `The bytes' mean is ${ent.mean.toFixed(3)}, not 127.5: their high bits are biased.`;
      return { kind: 'bias', message };
    }
    case 'serialCorrelation': {
      const correlation = ent.serialCorrelation ?? 1;
      const message = `Each byte's value correlates by ${correlation.toPrecision(2)} with the one before it: look for a converter that samples too fast for the noise.`;
      return { kind: 'correlation', message, lagBits: 8 };
    }
    case 'monteCarloPi':
      return unexplained('Points of six bytes do not fill their square evenly');
    case 'fips':
      return unexplained('Too many blocks of 2,500 bytes fail FIPS 140-2');
  }
}
