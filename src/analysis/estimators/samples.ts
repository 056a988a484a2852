import { type GetrndError, usageError } from '../../support/errors.js';
import { withinMemory } from '../../support/memory.js';
import { grouped } from '../../support/sizes.js';
import { histogramOf } from '../histogram.js';
import type { SymbolSequence } from './estimator.js';

export const MOST_SAMPLES = 10_000_000;
/** The sample size that SP 800-90B asks for. */
export const ADVISED_SAMPLES = 1_000_000;
const FEWEST_SAMPLES = 20;
const BASE_MEMORY = 300e6;
const MEMORY_A_SAMPLE = 90;

/** Runs `job` on `count` samples, and turns a lack of memory into an error that says how much it needs. */
export function withMemoryFor<T>(count: number, job: () => Promise<T>): Promise<T> {
  return withinMemory(
    `assess ${grouped(count)} samples`,
    BASE_MEMORY + MEMORY_A_SAMPLE * count,
    'Raise the limit, or take fewer with -n.',
    job,
  );
}

export function tooManySamples(hint = 'Take the first of them with -n 10MB.'): GetrndError {
  return usageError('an assessment takes at most 10,000,000 samples', hint);
}

/** Returns the values that occur, in rising order. */
export function valuesIn(samples: Uint8Array): number[] {
  const histogram = histogramOf(samples);
  return [...histogram.keys()].filter((value) => histogram[value]! > 0);
}

/** Throws if the samples cannot be assessed. Returns their width: `given`, or that of the largest. */
export function checkSamples(count: number, present: number[], given: number | undefined): number {
  if (count > MOST_SAMPLES) throw tooManySamples();
  if (present.length === 1)
    throw usageError(
      `all ${count} samples are the single symbol ${present[0]}: they hold no entropy`,
    );
  if (count < FEWEST_SAMPLES)
    throw usageError(
      `${count} samples are too few: it takes ${FEWEST_SAMPLES}, and a million are advised`,
    );
  const width = 32 - Math.clz32(present.at(-1)!);
  if (given === undefined) return width;
  if (!Number.isInteger(given) || given < 1 || given > 8)
    throw usageError(`a sample has 1 to 8 bits, not ${given}`);
  if (given < width) throw usageError(`the sample ${present.at(-1)} does not fit in ${given} bits`);
  return given;
}

/** Numbers the values that occur from 0, in memory that threads can share. */
export function renumber(input: Uint8Array, present: number[]): SymbolSequence {
  const numbers = Uint8Array.from({ length: 256 }, (_, value) => present.indexOf(value));
  const values = new Uint8Array(new SharedArrayBuffer(input.length));
  for (let at = 0; at < input.length; at++) values[at] = numbers[input[at]!]!;
  return { values, symbols: present.length };
}

/** Expands each sample into `width` bits, the highest first. */
export function toBits(input: Uint8Array, width: number): SymbolSequence {
  const values = new Uint8Array(new SharedArrayBuffer(input.length * width));
  for (let at = 0; at < input.length; at++) {
    const last = (at + 1) * width - 1;
    for (let bit = 0; bit < width; bit++) values[last - bit] = (input[at]! >> bit) & 1;
  }
  return { values, symbols: 2 };
}
