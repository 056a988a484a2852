import { mostSurprising, type Signal } from '../evidence.js';
import { isSampled, Pages } from '../../pages.js';
import { strongestBand } from './bands.js';
import { strongestDroop, strongestLag, withoutBias } from './correlation.js';
import { LongLags } from './long-lags.js';
import { newParities, strongestParity } from './parity.js';
import { Places } from './places.js';
import { biasPlot, correlationPlot, spectrumPlot, type Plots } from './plots.js';
import { Scales, strongestBurst, strongestDrift, WORD_BITS } from './scales.js';
import { SpectrumMeter, type Spectrum } from './spectrum.js';
import { fastPeak, slowPeak, tonesOf, unfolded, type Peak } from './tones.js';
import { Trace, TRACE_BITS } from './trace.js';

/** The spectrum, the long lags and the unusual widths take the first 32 MiB, and then an eighth. */
const SAMPLING = { first: 512, oneIn: 8 };

export interface Patterns {
  /** The strongest sign of each pattern. Most are chance. */
  signals: Record<string, Signal | undefined>;
  spectrum: Spectrum;
  plots: () => Plots;
}

/** Measures how the bits' mean varies with their place, and how they correlate. */
export class PatternSearch {
  readonly #pages = new Pages((page) => this.#addPage(page));
  /** How much of the unfinished page `result` has already passed on. */
  #passed = 0;
  readonly #spectrum = new SpectrumMeter();
  readonly #parities = newParities();
  readonly #longLags = new LongLags();
  readonly #places = new Places();
  readonly #scales = new Scales((sums, blockBits) => {
    if (blockBits === TRACE_BITS) this.#trace.add(sums);
  });
  readonly #trace = new Trace(() =>
    this.#slowPeaks.push(...this.#slowPeakOf(this.#trace.spectrum())),
  );
  readonly #slowPeaks: (Peak & { blockBits: number })[] = [];

  add(bytes: Uint8Array): void {
    this.#pages.add(bytes);
  }

  result(): Patterns {
    const { rest } = this.#pages;
    this.#addWords(rest);
    const scales = this.#scales.result();
    const { count, total } = scales[0]!;
    const bits = count * WORD_BITS;
    const mean = total / (bits || 1);
    const spectrum = this.#spectrum.including(rest);
    const traceSpectrum = this.#trace.spectrum();
    const slow = mostSurprising([...this.#slowPeaks, ...this.#slowPeakOf(traceSpectrum)]);
    // Scale the gains of what saw only a part of the sample, so that all can be compared.
    const scaled = (signal: Signal): Signal => {
      return { ...signal, gain: (signal.gain * bits) / spectrum.bits };
    };
    const tones = tonesOf(
      fastPeak(spectrum),
      slow && unfolded(slow, slow.blockBits, spectrum),
      bits,
    );
    const signals = {
      lag: scaled(strongestLag(spectrum, this.#longLags, mean)),
      droop: scaled(strongestDroop(spectrum)),
      ...tones,
      band: strongestBand(spectrum, scales, bits, tones.fastTone),
      drift: strongestDrift(scales),
      burst: strongestBurst(scales, bits, mean),
      place: this.#places.strongest(),
      parity: strongestParity(this.#parities.including(rest)),
    };
    const longLags = this.#longLags.sums.map((tally) => withoutBias({ ...tally }, mean));
    const level = biasPlot(this.#trace);
    const plots = (): Plots => ({
      unit: 'bit',
      spectrum: spectrumPlot(spectrum, traceSpectrum),
      correlation: correlationPlot(spectrum, longLags),
      level,
    });
    return { signals, spectrum, plots };
  }

  #slowPeakOf(spectrum: ReturnType<Trace['spectrum']>): (Peak & { blockBits: number })[] {
    const peak = slowPeak(spectrum);
    return peak ? [{ ...peak, blockBits: spectrum.blockBits }] : [];
  }

  #addPage(page: Uint8Array): void {
    if (isSampled(this.#pages.count, SAMPLING)) this.#spectrum.add(page);
    this.#parities.add(page, this.#pages.count);
    this.#addWords(page);
    this.#passed = 0;
  }

  /** Passes on those of the page's whole 64-bit words that are new. */
  #addWords(page: Uint8Array): void {
    const bytes = page.subarray(this.#passed, page.length & ~7);
    this.#passed += bytes.length;
    const isCostlyToo = isSampled(this.#pages.count, SAMPLING);
    this.#longLags.add(bytes, isCostlyToo);
    this.#places.add(bytes, isCostlyToo);
    this.#scales.add(bytes);
  }
}
