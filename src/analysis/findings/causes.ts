import { sum } from '../histogram.js';
import { isBeyondChance, type Evidence, type Signal } from './evidence.js';
import { STRONG, type Finding } from './finding.js';

// One flaw sets off several tests. Its own test accounts for the most chi-square, since the others
// see only a part of it. So the largest gain is the cause, and each shape has a limit to its effects.

/** A tone is simpler than the same wave seen place by place, and drift fits any slow change. */
const PREFERENCE: Partial<Record<Evidence['shape'], number>> = { tone: 1.15, drift: 0.6 };
/** A flaw is too strong to be a part of another if it is this many times as strong. */
const STANDS_OUT = 4;
/** An effect with under this share of a cause's gain may be a trace of it. */
const MINOR_SHARE = 1 / 20;
const MOST_BURSTS = 64;
/** Chance adds up to this many standard deviations to an effect. */
const NOISE = 4;

/** What was found in one sample. */
export interface Dossier {
  bits: number;
  /** Generators, repeats, runs and missing values, the gravest first. */
  damage: Evidence[];
  /** The patterns that are beyond chance. */
  signals: Signal[];
  /** Says whether the signals would make this damage happen by chance. */
  isSideEffect: (damage: Evidence) => boolean;
  /** These stay in the result, with `explainedBy`, even if another explains them. */
  alwaysListed: Evidence[];
}

/** Puts the causes first, and marks or leaves out what they explain. */
export function rank({ bits, damage, signals, isSideEffect, alwaysListed }: Dossier): Finding[] {
  const weightOf = ({ gain, shape }: Signal): number => gain * (PREFERENCE[shape] ?? 1);
  const ranked = withBurstsTogether(signals).toSorted((a, b) => weightOf(b) - weightOf(a));
  const sideEffects = damage.filter(isSideEffect);
  const causes: Evidence[] = [];
  const effects: Finding[] = [];
  for (const evidence of [...damage.filter((each) => !sideEffects.includes(each)), ...ranked]) {
    const cause = causes.find((each) => explains(each, evidence, bits));
    if (cause === undefined) causes.push(evidence);
    else if (alwaysListed.includes(evidence) && cause.finding.kind !== evidence.finding.kind)
      effects.push({ ...evidence.finding, explainedBy: cause.finding.kind });
  }
  const explainedBy = causes[0]?.finding.kind;
  return [
    ...causes.map(({ finding }) => finding),
    ...sideEffects.map(({ finding }) => ({ ...finding, explainedBy })),
    ...effects,
  ];
}

/** Credits the strongest of several bursts with the gain of all, which looks like a weak drift. */
function withBurstsTogether(signals: Signal[]): Signal[] {
  const drift = signals.find(({ shape }) => shape === 'drift');
  return signals.map((signal) => {
    if (signal.shape !== 'burst' || drift === undefined) return signal;
    const isCause =
      signal.strength > STANDS_OUT * drift.strength && drift.gain < MOST_BURSTS * signal.gain;
    return isCause ? { ...signal, gain: Math.max(signal.gain, drift.gain) } : signal;
  });
}

function explains(cause: Evidence, effect: Evidence | Signal, bits: number): boolean {
  if (cause.shape === 'generator') return true;
  if (!('power' in effect)) return false;
  const isWithin = (gain: number): boolean => Math.sqrt(effect.gain) < Math.sqrt(gain) + NOISE;
  switch (cause.shape) {
    case 'bias':
      // The other statistics have had the bias taken out.
      return false;
    case 'run':
    case 'link':
      // The bias is measured without runs, and without values that were lost or added.
      return effect.shape !== 'bias' && isWithin(cause.gain);
    case 'repeat':
    case 'range':
    case 'uneven':
      return isWithin(cause.gain);
    case 'lag': {
      // A correlation multiplies the variance of any sum by up to this much.
      const inflation = (1 + cause.strength) / (1 - cause.strength);
      const deflated = { ...effect, power: effect.power / inflation ** 2 };
      // A strong one seldom has only one lag, and the others shape the spectrum further.
      const isMinor = cause.strength > STRONG && effect.gain < MINOR_SHARE * cause.gain;
      return effect.shape === 'lag' || isMinor || !isBeyondChance(deflated);
    }
    default:
      return explainsByMean(cause, effect, bits, isWithin);
  }
}

/** Decides for a cause that makes the bits' mean vary: a place, a tone, drift or a burst. */
function explainsByMean(
  cause: Evidence,
  effect: Signal,
  bits: number,
  isWithin: (gain: number) => boolean,
): boolean {
  const variance = cause.gain / bits;
  if (effect.shape === 'lag') {
    // A varying mean adds up to its variance at every lag. Of drift and bursts, only a part is measured.
    const leeway = cause.shape === 'tone' || cause.shape === 'place' ? 4 : 16;
    return isWithin(bits * (effect.lagWeight ?? 1) * (leeway * variance) ** 2);
  }
  if (effect.shape === 'bias')
    return cause.shape !== 'tone' && isWithin(bits * ((2 * variance) / cause.strength) ** 2);
  if (effect.shape === cause.shape) return true;
  const isFast = ({ shape, finding }: Evidence): boolean =>
    shape === 'place' || (finding.periodBits ?? Infinity) < 65;
  return isFast(cause) === isFast(effect)
    ? effect.strength < STANDS_OUT * cause.strength
    : effect.gain < MINOR_SHARE * cause.gain;
}

/** Drift's strength is a root mean square, and its peaks are higher. */
function peakOf({ shape, strength }: Signal): number {
  return shape === 'drift' ? Math.max(strength, Math.min(0.8, 3 * strength)) : strength;
}

/** Checks whether a run lies in a burst that is far more than its runs. */
export function isInBurst(run: Evidence, signals: Signal[]): boolean {
  const burst = signals.find(({ shape }) => shape === 'burst');
  if (burst === undefined || burst.gain < run.gain) return false;
  const { offset = 0, length = 0 } = burst.finding;
  const isWithin = Math.abs(run.finding.offset! - (offset + length / 2)) < length;
  return isWithin && 8 * run.finding.length! <= length;
}

/** Returns the chance that a byte equals a given one, at most, if the signals are all that is wrong. */
export function chanceOfMatch(signals: Signal[], counts: Float64Array): number {
  const steady = signals.filter(({ shape }) => ['bias', 'lag', 'tone', 'drift'].includes(shape));
  // A loop correlates fully, but is no chance effect of that.
  const strength = Math.min(0.99, Math.max(0, ...steady.map(peakOf)));
  return Math.max(((1 + strength) / 2) ** 8, Math.min(0.5, Math.max(...counts) / sum(counts) || 0));
}
