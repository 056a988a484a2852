import type { Counts } from '../census.js';
import { isBeyondChance, type Evidence } from '../evidence.js';
import type { Excerpts } from '../excerpts.js';
import { present, type Finding } from '../finding.js';
import type { GeneratorSearch } from '../generators/search.js';
import type { Plots } from '../patterns/plots.js';
import { slowChangesOf } from './changes.js';
import { repeatOfSamples, runOfSamples } from './copies.js';
import { NO_PLOTS, samplePlots } from './plots.js';
import { isEven } from './recognise.js';
import type { Aspect } from './scores.js';
import { framesOf, levelsOf, shapeOf, type Levels } from './shape.js';
import { wavesOf, type SampleSignal, type Waves } from './waves.js';

/** A wave or a step in the mean adds its effect to every lag. Only a part of that effect is measured. */
const LAG_LEEWAY = 1.5;
/** A change of spread widens the noise of a correlation, which must then be this much more powerful. */
const UNEVEN_NOISE = 4;
/** A peak with less than one in so many parts of a correlation's effect may be one of its comb. */
const ECHO_PEAKS = 4;

/** Bytes that are raw samples, and what has been found in them already. */
export interface RawSample {
  /** Without any framing. */
  counts: Counts;
  head: Uint8Array;
  overview: Excerpts;
  framing?: Evidence;
  repeat?: Evidence;
  bitsPerSample?: number;
}

/** Names the shape of raw samples once, and then only what does not follow from it. */
export function inspectSamples(
  { counts, head, overview, framing, repeat, bitsPerSample }: RawSample,
  generators: GeneratorSearch,
): { findings: Finding[]; plots: () => Plots } {
  const levels = levelsOf(counts.values);
  const advice = bitsPerSample === undefined ? ', so measure them with "getrnd assess"' : '';
  const isFull =
    bitsPerSample !== undefined && isEven(counts.values.subarray(0, 2 ** bitsPerSample));
  const run = runOfSamples(counts);
  const values = counts.values.map(
    (count, value) => count - (value === run?.values?.[0] ? run.length! : 0),
  );
  const subject = framing ? 'Between the framing, the' : run ? 'Outside one run, the' : 'The';
  const shape = isFull ? undefined : shapeOf(values, levels, subject, advice);
  const frames = framing?.finding ?? framesOf(head);
  const generator = generators.result({ areSamples: true });
  const copy = generator ?? repeatOfSamples(head, counts.bytes, repeat);
  if (frames) return { findings: present(copy, frames, shape, run), plots: () => NO_PLOTS };

  const centre = flawsOf(head, overview, levels, 'centre');
  const plots = (): Plots => samplePlots(centre.waves, overview, levels);
  if (copy) return { findings: present(copy, shape, run), plots };
  if (run) return { findings: present(shape, run), plots };
  // Two values have no spread apart from their mean.
  const hasSpread = counts.values.filter((count) => count > 0).length > 2;
  const spread = hasSpread ? flawsOf(head, overview, levels, 'spread') : undefined;
  // A change in one aspect moves the other too, so only the greater is named.
  const isOfSpread =
    (spread?.slow?.effect ?? 0) > (centre.slow?.effect ?? 0) && !(centre.tone && spread?.tone);
  const slow = isOfSpread ? spread?.slow : centre.slow;
  const isLagSure =
    centre.lag &&
    (!isOfSpread || isBeyondChance({ ...centre.lag, power: centre.lag.power / UNEVEN_NOISE }));
  let signals = present(slow, centre.tone, isLagSure ? centre.lag : undefined);
  if (signals.length === 0) signals = present(spread?.tone ?? spread?.lag);
  return { findings: present(shape, ...signals.map((signal) => signal.describe())), plots };
}

interface Flaws {
  /** A change, or drift. */
  slow?: SampleSignal;
  tone?: SampleSignal;
  lag?: SampleSignal;
  waves: Waves;
}

/** Returns the flaws in one aspect that are beyond chance, and that no other explains. */
function flawsOf(head: Uint8Array, overview: Excerpts, levels: Levels, aspect: Aspect): Flaws {
  const real = (signal?: SampleSignal): SampleSignal | undefined =>
    signal && isBeyondChance(signal) ? signal : undefined;
  const waves = wavesOf(head, levels, aspect);
  const { signal, isSure } = slowChangesOf(overview, levels, aspect);
  const lag = real(waves.lag);
  // An echo makes a comb of weak peaks.
  const isOfEcho = waves.isToneOnComb && lag && waves.tone!.effect < lag.effect / ECHO_PEAKS;
  const tone = isOfEcho ? undefined : real(waves.tone);
  let slow = real(signal);
  if (slow && !isSure) {
    // Blocks vary also if the samples swing or correlate, but by less than the samples do.
    const others = Math.max(2 * (tone?.effect ?? 0), (lag?.effect ?? 0) / LAG_LEEWAY);
    if (slow.effect < others) slow = undefined;
  }
  const explained = LAG_LEEWAY * ((slow?.effect ?? 0) + (tone?.effect ?? 0));
  const isLagLeft =
    lag &&
    isBeyondChance({ ...lag, power: lag.power * Math.max(0, 1 - explained / lag.effect) ** 2 });
  return { slow, tone, lag: isLagLeft ? lag : undefined, waves };
}
