import { sum } from '../histogram.js';
import { GENERAL, isBeyondChance, type Evidence, type Signal } from './evidence.js';
import type { Finding } from './finding.js';

// One flaw sets off several tests. Its own test accounts for the most chi-square, since the others
// see only a part of it. So the largest gain is the cause, and each form has a limit to its effects.

/** Where two forms fit alike, the simpler wins: a tone, say, and not the same wave place by place. */
const PREFERENCE: Partial<Record<Evidence['form'], number>> = {
  tone: 1.15,
  drift: 0.6,
  cells: 0.6,
  differences: 0.6,
  parity: 0.8,
};
/** A correlation over this seldom has only one lag. */
const STRONG = 0.1;
/** A flaw is too strong to be a part of another if it is this many times as strong. */
const STANDS_OUT = 4;
/** An effect with under this share of a cause's gain may be a trace of it. */
const MINOR_SHARE = 1 / 20;
const MOST_BURSTS = 64;
/** Chance adds up to this many standard deviations to an effect. */
const NOISE = 4;
/** Framing with this many bytes can make runs and repeats. */
const LONG_FRAMING = 4;

/** What was found in one sample. */
export interface Dossier {
  bits: number;
  /** Generators, framing, repeats, runs and missing values, the gravest first. */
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

export function weightOf({ gain, form, strength }: Signal): number {
  // Chi-square understates a strong bias or correlation, beside the tests that measure in nats.
  const isSquared = form === 'bias' || form === 'lag' || form === 'place';
  const inNats = isSquared ? 1 + (2 * Math.LN2 - 1) * strength ** 2 : 1;
  return gain * inNats * (PREFERENCE[form] ?? 1);
}

/** Credits the strongest of several bursts with the gain of all, which looks like a weak drift. */
function withBurstsTogether(signals: Signal[]): Signal[] {
  const drift = signals.find(({ form }) => form === 'drift');
  const slowGain = Math.max(
    ...signals.map(({ finding, gain }) => (finding.kind === 'drift' ? gain : 0)),
  );
  return signals.map((signal) => {
    if (signal.form !== 'burst' || drift === undefined) return signal;
    const isCause =
      signal.strength > STANDS_OUT * drift.strength && drift.gain < MOST_BURSTS * signal.gain;
    return isCause ? { ...signal, gain: Math.max(signal.gain, 1.01 * slowGain) } : signal;
  });
}

const isGeneral = ({ form }: Evidence): boolean => GENERAL.some((general) => general === form);

function explains(cause: Evidence, effect: Evidence | Signal, bits: number): boolean {
  if (cause.form === 'generator') return true;
  if (!('power' in effect)) return cause.form === 'framing' && cause.finding.count! >= LONG_FRAMING;
  const isWithin = (gain: number): boolean => Math.sqrt(effect.gain) < Math.sqrt(gain) + NOISE;
  // Signals come in the order of their weights, so an earlier one is the stronger.
  if (isGeneral(effect) || isGeneral(cause))
    return 'power' in cause || cause.form === 'link' || isWithin(2 * cause.gain);
  switch (cause.form) {
    case 'bias':
      // The other statistics have had the bias taken out.
      return effect.form === 'uneven';
    case 'run':
    case 'link':
      // The bias is measured without runs, and without values that were lost or added.
      return effect.form !== 'bias' && isWithin(cause.gain);
    case 'framing':
    case 'repeat':
    case 'range':
    case 'uneven':
      return isWithin(cause.gain);
    case 'lag': {
      // A correlation multiplies the variance of any sum by up to this much.
      const inflation = (1 + cause.strength) / (1 - cause.strength);
      const deflated = { ...effect, power: effect.power / inflation ** 2 };
      // The other lags of a strong correlation shape the spectrum further.
      const isMinor = cause.strength > STRONG && effect.gain < MINOR_SHARE * cause.gain;
      return effect.form === 'lag' || isMinor || !isBeyondChance(deflated);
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
  if (effect.form === 'lag') {
    // A varying mean adds up to its variance at every lag. Of drift and bursts, only a part is measured.
    const leeway = cause.form === 'tone' || cause.form === 'place' ? 4 : 16;
    return isWithin(bits * (effect.lagWeight ?? 1) * (leeway * variance) ** 2);
  }
  if (effect.form === 'bias')
    return cause.form !== 'tone' && isWithin(bits * ((2 * variance) / cause.strength) ** 2);
  if (effect.form === cause.form) return true;
  const isFast = ({ form, finding }: Evidence): boolean =>
    form === 'place' || (finding.periodBits ?? Infinity) < 65;
  return isFast(cause) === isFast(effect)
    ? effect.strength < STANDS_OUT * cause.strength
    : effect.gain < MINOR_SHARE * cause.gain;
}

/** Drift's strength is a root mean square, and its peaks are higher. */
function peakOf({ form, strength }: Signal): number {
  return form === 'drift' ? Math.max(strength, Math.min(0.8, 3 * strength)) : strength;
}

/** Checks whether a run lies in a burst that is far more than its runs. */
export function isInBurst(run: Evidence, signals: Signal[]): boolean {
  const burst = signals.find(({ form }) => form === 'burst');
  if (burst === undefined || burst.gain < run.gain) return false;
  const { offset = 0, length = 0 } = burst.finding;
  const isWithin = Math.abs(run.finding.offset! - (offset + length / 2)) < length;
  return isWithin && 8 * run.finding.length! <= length;
}

/** Returns the chance that a byte equals a given one, at most, if the signals are all that is wrong. */
export function chanceOfMatch(signals: Signal[], counts: Float64Array): number {
  const steady = signals.filter(({ form }) => ['bias', 'lag', 'tone', 'drift'].includes(form));
  // A loop correlates fully, but is no chance effect of that.
  const strength = Math.min(0.99, Math.max(0, ...steady.map(peakOf)));
  const ofWords = signals.map(({ matchChance = 0 }) => Math.min(0.9, matchChance));
  const ofCommonest = Math.min(0.5, Math.max(...counts) / sum(counts) || 0);
  return Math.max(((1 + strength) / 2) ** 8, ofCommonest, ...ofWords);
}
