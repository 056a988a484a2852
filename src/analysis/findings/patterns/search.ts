import { onesOf } from '../../histogram.js';
import { loadBitCounts } from '../../numerics/bit-counts.js';
import { mostSurprising, type Signal } from '../evidence.js';
import { strongestDroop, strongestLag, withoutBias } from './correlation.js';
import { LongLags } from './long-lags.js';
import { Places } from './places.js';
import { biasPlot, correlationPlot, spectrumPlot, type Plots } from './plots.js';
import { Scale, strongestBurst, strongestDrift } from './scales.js';
import { PAGE_BYTES, SpectrumMeter } from './spectrum.js';
import { fastPeak, slowPeak, tonesOf, unfolded, type Peak } from './tones.js';
import { Trace, TRACE_BITS } from './trace.js';

/** The costly tests take every page of the first 32 MiB, and then one page in eight. */
const ALWAYS_SAMPLED = 512;
const SAMPLED_ONE_IN = 8;
const WORD_BITS = 64;

export interface Patterns {
  /** The strongest sign of each pattern. Most are chance. */
  signals: Record<string, Signal | undefined>;
  plots: () => Plots;
}

/** Measures how the bits' mean varies with their place, and how they correlate. */
export class PatternSearch {
  readonly #page = new Uint8Array(PAGE_BYTES);
  readonly #sums = new Float64Array((8 * PAGE_BYTES) / WORD_BITS);
  #filled = 0;
  #pages = 0;
  readonly #spectrum = new SpectrumMeter();
  readonly #counter = loadBitCounts();
  readonly #longLags = new LongLags(this.#counter);
  readonly #places = new Places(this.#counter);
  readonly #scales = [new Scale(WORD_BITS)];
  readonly #trace = new Trace(() => this.#notePeak(slowPeak(this.#trace.spectrum())));
  readonly #slowPeaks: (Peak & { blockBits: number })[] = [];

  add(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const part = bytes.subarray(at, at + PAGE_BYTES - this.#filled);
      this.#page.set(part, this.#filled);
      this.#filled += part.length;
      at += part.length;
      if (this.#filled < PAGE_BYTES) return;
      const isSampled = this.#pages < ALWAYS_SAMPLED || this.#pages % SAMPLED_ONE_IN === 0;
      if (isSampled) this.#spectrum.add(this.#page);
      this.#addWords(isSampled);
      this.#pages++;
      this.#filled = 0;
    }
  }

  /** Call it once, at the end. */
  finish(): Patterns {
    this.#addWords(true);
    const { count, total } = this.#scales[0]!;
    const bits = count * WORD_BITS;
    const mean = total / (bits || 1);
    const spectrum = this.#spectrum.finish(this.#page.subarray(0, this.#filled));
    const traceSpectrum = this.#trace.spectrum();
    this.#notePeak(slowPeak(traceSpectrum));
    const slow = mostSurprising(this.#slowPeaks);
    // Scale the gains of what saw only a part of the sample, so that all can be compared.
    const scaled = (signal: Signal): Signal => {
      return { ...signal, gain: (signal.gain * bits) / spectrum.bits };
    };
    const signals = {
      lag: scaled(strongestLag(spectrum, this.#longLags, mean)),
      droop: scaled(strongestDroop(spectrum)),
      ...tonesOf(fastPeak(spectrum), slow && unfolded(slow, slow.blockBits, spectrum), bits),
      drift: strongestDrift(this.#scales),
      burst: strongestBurst(this.#scales, bits, mean),
      place: this.#places.strongest(),
    };
    return {
      signals,
      plots: () => ({
        spectrum: spectrumPlot(spectrum, traceSpectrum),
        correlation: correlationPlot(
          spectrum,
          this.#longLags.sums.map((tally) => withoutBias(tally, mean)),
        ),
        bias: biasPlot(this.#trace),
      }),
    };
  }

  #notePeak(peak: Peak | undefined): void {
    if (peak) this.#slowPeaks.push({ ...peak, blockBits: this.#trace.blockBits });
  }

  /** Passes on the page's whole 64-bit words. */
  #addWords(isSampled: boolean): void {
    const count = this.#filled >> 3;
    const bytes = this.#page.subarray(0, 8 * count);
    this.#longLags.add(bytes, isSampled);
    this.#places.add(bytes, isSampled);
    const words = new Int32Array(bytes.buffer, 0, 2 * count);
    let sums: Float64Array = this.#sums.subarray(0, count);
    for (let at = 0; at < count; at++)
      sums[at] = 2 * (onesOf(words[2 * at]!) + onesOf(words[2 * at + 1]!)) - WORD_BITS;
    for (let level = 0; sums.length > 0; level++) {
      this.#scales[level] ??= new Scale(WORD_BITS * 2 ** level);
      const scale = this.#scales[level]!;
      if (scale.bits === TRACE_BITS) this.#trace.add(sums);
      sums = scale.add(sums);
    }
  }
}
