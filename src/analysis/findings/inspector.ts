import { chanceOfMatch, isInBurst, rank } from './causes.js';
import { Census, countsOf, type Counts } from './census.js';
import { isChanceRepeat } from './chance-repeats.js';
import { isBeyondChance, type Evidence, type Signal } from './evidence.js';
import { Excerpts } from './excerpts.js';
import { present, type Finding } from './finding.js';
import { GeneratorSearch } from './generators/search.js';
import { strongestCells } from './patterns/cells.js';
import type { Plots } from './patterns/plots.js';
import { PatternSearch } from './patterns/search.js';
import { longestRun } from './runs.js';
import { inspectSamples } from './samples/inspect.js';
import { areRawSamples } from './samples/recognise.js';
import { areMissingByChance, evidenceOfValues, unevenValues } from './values.js';
import { Watches, type Watched } from './watches.js';
import { asRecurringBlocks, RecurrenceSearch } from './words/collisions.js';
import { framingOf, LONGEST_WORD, payloadOf, type Framing } from './words/framing.js';
import { WordSearch } from './words/search.js';

/** A run or a repeat is put down to a weaker flaw if that would give it this often. */
const PLAUSIBLE = 1e-4;
/** Framing, collisions and the order of raw samples are sought in this many first bytes. */
const HEAD_BYTES = 10 * 2 ** 20;
/** Changes in raw samples are sought in so many evenly spaced pieces, of whole words. */
const OVERVIEW = { pieceBytes: 480, pieces: 8192 };

export interface InspectOptions {
  /** The part of the usual odds of a false finding that this result may take. The default is 1. */
  share?: number;
  /** Set by `assess`, for which samples that fill their width evenly are no finding. */
  bitsPerSample?: number;
  /** What the caller's watches found, if the inspector has none. */
  watched?: Watched;
}

export interface Inspection {
  /** The likeliest cause first. */
  findings: Finding[];
  counts: Counts;
  plots: () => Plots;
}

/** Looks for what is plainly not random in a sample of any size, and names its cause. */
export class Inspector {
  readonly #census = new Census();
  readonly #patterns = new PatternSearch();
  readonly #words = new WordSearch();
  readonly #generators = new GeneratorSearch();
  readonly #recurrences = new RecurrenceSearch(HEAD_BYTES);
  readonly #head = this.#recurrences.head;
  readonly #overview = new Excerpts(OVERVIEW.pieceBytes, OVERVIEW.pieces);

  /** If `watches` is null, the caller runs them and passes what they find to `result`. */
  constructor(private readonly watches: Watches | null = new Watches()) {}

  add(bytes: Uint8Array): void {
    const offset = this.#census.bytes;
    if (offset < HEAD_BYTES) this.#head.set(bytes.subarray(0, HEAD_BYTES - offset), offset);
    this.#overview.add(bytes);
    this.#census.add(bytes);
    this.watches?.add(bytes);
    this.#patterns.add(bytes);
    this.#words.add(bytes);
    this.#generators.add(bytes);
  }

  /** Judges the bytes so far. More may be added afterwards. */
  result(options: InspectOptions = {}): Inspection {
    const { share = 1, bitsPerSample, watched = this.watches?.result() } = options;
    const { repeat, healthFailure } = watched ?? {};
    const counts = this.#census.counts();
    const head = this.#head.subarray(0, counts.bytes);
    const framing = framingOf(head, counts.bytes);
    const payload = framing && payloadOf(head, framing);
    const payloadCounts = payload ? countsOf(payload) : counts;
    const overview = this.#overview;
    const isNarrow = bitsPerSample !== undefined && bitsPerSample < 8;
    const isMostlyFraming = payload !== undefined && payload.length < head.length / LONGEST_WORD;
    if (isMostlyFraming || !(isNarrow || areRawSamples(payloadCounts, payload ?? overview.joined)))
      return { counts, ...this.#inspectBits(counts, { framing, repeat, healthFailure }, share) };

    const sample = { counts: payloadCounts, head, overview, framing, repeat, bitsPerSample };
    return { counts, ...inspectSamples(sample, this.#generators) };
  }

  /** Returns the strongest sign of each pattern and of each flaw in words. Most are chance. */
  signals(): Record<string, Signal | undefined> {
    const counts = this.#census.counts();
    const recurrences = this.#recurrences.result(Math.min(HEAD_BYTES, counts.bytes));
    return { ...this.#patterns.result().signals, ...this.#words.result(counts, recurrences) };
  }

  /** Judges bytes that are meant to be uniform, as a stream of bits. */
  #inspectBits(
    counts: Counts,
    { framing, repeat: found, healthFailure }: Watched & { framing?: Framing },
    share: number,
  ): Omit<Inspection, 'counts'> {
    const bits = 8 * counts.bytes;
    const head = this.#head.subarray(0, counts.bytes);
    const recurrences = this.#recurrences.result(head.length);
    const patterns = this.#patterns.result();
    const { missing, lineEnds, bias } = evidenceOfValues(counts, share);
    const measured = Object.values({
      ...patterns.signals,
      ...this.#words.result(counts, recurrences),
    });
    const signals = present(
      bias,
      ...present(...measured).filter((each) => isBeyondChance(each, share)),
    );
    if (signals.some(({ form }) => form === 'place' || form === 'tone' || form === 'lag')) {
      const { wordBits, periodBits = wordBits } = patterns.signals.place?.finding ?? {};
      signals.push(...present(strongestCells(patterns.spectrum, head, bits, periodBits)));
    }
    if (!missing && !lineEnds) signals.push(...present(unevenValues(counts, signals, share)));

    const run = longestRun(counts, share);
    const isTrueRepeat = found && !isChanceRepeat(found.finding, head, counts.bytes);
    const repeat = isTrueRepeat
      ? { ...found, finding: asRecurringBlocks(found.finding, recurrences) }
      : undefined;
    const finding = this.#generators.result();
    const generator: Evidence | undefined = finding && {
      finding,
      form: 'generator',
      gain: Infinity,
      strength: 1,
    };
    const alwaysListed = present<Evidence>(repeat, run, missing, lineEnds, bias);
    const findings = rank({
      bits,
      damage: present(generator, framing, repeat, run, missing, lineEnds),
      signals,
      isSideEffect: (damage) =>
        damage === missing
          ? areMissingByChance(damage.finding.values!, counts, present(repeat, ...signals))
          : isChanceCopy(damage, signals, counts),
      alwaysListed,
    });
    const isAboutValues = alwaysListed.length > 0 || signals.some(({ form }) => form === 'uneven');
    const failure = !isAboutValues && healthFailure;
    if (failure)
      findings.push(findings[0] ? { ...failure, explainedBy: findings[0].kind } : failure);
    return { findings, plots: patterns.plots };
  }
}

/** Checks whether bytes as skewed as these would have this run or repeat by chance. */
function isChanceCopy(
  damage: Evidence,
  signals: Signal[],
  { bytes, valuesOutsideRuns }: Counts,
): boolean {
  const { kind, length = 0 } = damage.finding;
  if (kind !== 'run' && kind !== 'repeat') return false;
  if (signals.length === 0) return false;
  if (kind === 'run' && isInBurst(damage, signals)) return true;
  // Oscillators with little jitter come back to nearly the same phases again and again.
  const isPeriodic = signals.some(({ form, strength }) => form === 'lag' && strength > 0.5);
  if (kind === 'repeat' && isPeriodic && damage.gain === Infinity && length < bytes / 4)
    return true;
  const places = kind === 'run' ? bytes : bytes ** 2;
  return places * chanceOfMatch(signals, valuesOutsideRuns) ** (length - 1) > PLAUSIBLE;
}
