import { chanceOfMatch, isInBurst, rank } from './causes.js';
import { Census } from './census.js';
import { isBeyondChance, type Evidence, type Signal } from './evidence.js';
import { MOST_SEARCHED, type Finding } from './finding.js';
import { GeneratorSearch } from './generators/search.js';
import { HealthWatch } from './health.js';
import type { Plots } from './patterns/plots.js';
import { PatternSearch } from './patterns/search.js';
import { RepeatFinder } from './repeats.js';
import { areMissingByChance, evidenceOfValues, unevenValues } from './values.js';

/** A run or a repeat is put down to a weaker flaw if that would give it this often. */
const PLAUSIBLE = 1e-4;

export interface Inspection {
  /** The likeliest cause first. */
  findings: Finding[];
  plots: () => Plots;
}

/** Looks for what is plainly not random in a sample of any size, and names its cause. */
export class Inspector {
  readonly #census = new Census();
  readonly #health = new HealthWatch();
  readonly #patterns = new PatternSearch();
  readonly #generators = new GeneratorSearch();

  /** If `repeats` is null, the caller searches for repeats and passes the result to `finish`. */
  constructor(private readonly repeats: RepeatFinder | null = new RepeatFinder()) {}

  add(bytes: Uint8Array): void {
    this.#census.add(bytes);
    this.repeats?.add(bytes);
    this.#patterns.add(bytes);
    this.#generators.add(bytes);
    if (this.#census.bytes <= MOST_SEARCHED) this.#health.add(bytes);
  }

  /** Call it once, at the end. */
  finish(repeat = this.repeats?.finish()): Inspection {
    const run = this.#census.finish();
    const { missing, lineEnds, bias } = evidenceOfValues(this.#census);
    const alwaysListed = present(repeat, run, missing, lineEnds, bias);
    const { signals: measured, plots } = this.#patterns.finish();
    const signals = present(bias, ...present(...Object.values(measured)).filter(isBeyondChance));
    if (!missing && !lineEnds) signals.push(...present(unevenValues(this.#census, signals)));
    const finding = this.#generators.finish();
    const generator: Evidence | undefined = finding && {
      finding,
      shape: 'generator',
      gain: Infinity,
      strength: 1,
    };
    const findings = rank({
      bits: 8 * this.#census.bytes,
      damage: present(generator, repeat, run, missing, lineEnds),
      signals,
      isSideEffect: (damage) => this.#isSideEffect(damage, signals, missing),
      alwaysListed,
    });
    const failure = alwaysListed.length === 0 && this.#health.finish();
    if (failure)
      findings.push(findings[0] ? { ...failure, explainedBy: findings[0].kind } : failure);
    return { findings, plots };
  }

  /** Checks whether bytes as skewed as these would have this damage by chance. */
  #isSideEffect(damage: Evidence, signals: Signal[], missing: Evidence | undefined): boolean {
    const { bytes, counts } = this.#census;
    if (damage === missing) return areMissingByChance(counts, signals);
    const { kind, length = 0 } = damage.finding;
    if (kind !== 'run' && kind !== 'repeat') return false;
    if (signals.length === 0 && missing === undefined) return false;
    if (kind === 'run' && isInBurst(damage, signals)) return true;
    const places = kind === 'run' ? bytes : bytes ** 2;
    return places * chanceOfMatch(signals, counts) ** (length - 1) > PLAUSIBLE;
  }
}

const present = <T>(...items: (T | undefined)[]): T[] => items.filter((item) => item !== undefined);
