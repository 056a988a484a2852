import { grouped } from '../../../support/sizes.js';
import { histogramOf } from '../../histogram.js';
import { PAGE_BYTES } from '../../pages.js';
import { binomialTailBound } from '../../probability.js';
import { indexOfLargest, type Evidence } from '../evidence.js';
import { hexOf } from '../finding.js';
import { FEWEST_ROWS, LONGEST_FOR_ANY_STEP, SteadyColumns } from './steady-columns.js';

// Written in rows of one period, framing is a column that is constant or rises by a fixed step.

/** Short periods are tried first, since every multiple of a period fits too. */
const PERIOD_LIMITS = [64, 512, LONGEST_FOR_ANY_STEP, 65_536];
/** A lost byte shifts the columns, so a few rows are tried first. Narrow samples need many. */
const CHECKED_ROWS = [48, 1024];
/** A counter of under 8 bits breaks its step whenever it wraps. */
const LEAST_KEPT = { counting: 0.85, constant: 0.97 };
/** In bytes, of a word that holds one sample. */
export const LONGEST_WORD = 8;
/** For one column, of the 2^31 that are tried. */
const ODDS = 1e-21;
/** A file's header is passed over, if there is room. */
const HEADER_BYTES = 1024;
/** Narrow samples fit countless rules for a few rows, so the search stops after this many steps. */
const MOST_WORK = 6e7;
/** Setting a column up costs as much as this many steps. */
const COLUMN_WORK = 200;

interface Column {
  /** In the sample. */
  offset: number;
  step: number;
  /** The share of the rows that keep the step. */
  kept: number;
}

export interface Framing extends Evidence {
  period: number;
  /** The offsets of the framing bytes within a period. */
  columns: Set<number>;
}

/** Looks for bytes that are constant, or count, at a fixed period of up to 65,536 bytes. */
export function framingOf(head: Uint8Array, totalBytes: number): Framing | undefined {
  if (head.length < FEWEST_ROWS) return undefined;
  const search = new FramingSearch(head);
  // Where one value is common, a few rows can prove nothing.
  const neededRows = Math.log(ODDS) / Math.log(commonestShare(head.subarray(0, PAGE_BYTES)));
  const fewestRows = Math.max(FEWEST_ROWS, Math.min(Math.abs(neededRows), 2 * CHECKED_ROWS[0]!));
  let shortest = 2;
  for (const limit of PERIOD_LIMITS) {
    const longest = Math.min(limit, Math.floor(head.length / fewestRows));
    const best = search.bestFrame(shortest, longest);
    if (best) return describe(head, best, totalBytes);
    shortest = limit + 1;
  }
  return undefined;
}

const commonestShare = (bytes: Uint8Array): number =>
  Math.max(...histogramOf(bytes)) / bytes.length;

/** Returns the bytes between the framing. */
export function payloadOf(bytes: Uint8Array, { period, columns }: Framing): Uint8Array {
  const payload = new Uint8Array(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (columns.has(at % period)) continue;
    payload[length] = bytes[at]!;
    length++;
  }
  return payload.subarray(0, length);
}

interface Frame {
  period: number;
  columns: Column[];
}

class FramingSearch {
  #work = 0;

  constructor(private readonly head: Uint8Array) {}

  /** Returns the frame whose framing bytes are the largest share of it. */
  bestFrame(shortest: number, longest: number): Frame | undefined {
    if (longest < shortest) return undefined;
    const start = Math.min(HEADER_BYTES, this.head.length - FEWEST_ROWS * longest);
    const oddsOf = (frame?: Frame): number =>
      frame ? frame.columns.length / (frame.period - frame.columns.length) : 0;
    let best: Frame | undefined;
    for (const period of this.#candidates(start, shortest, longest)) {
      const frame = this.#frameAt(start, period);
      // A multiple of the period has the same odds of a byte being framing, but for chance.
      if (oddsOf(frame) > 1.2 * oddsOf(best)) best = frame;
      if (this.#work > MOST_WORK) break;
    }
    return best;
  }

  /** Returns the periods, in rising order, at which some column keeps its step for the fewest rows. */
  #candidates(start: number, shortest: number, longest: number): number[] {
    const columns = new SteadyColumns(this.head.subarray(start), shortest, longest);
    const periods = new Set<number>();
    for (let first = 0; first < longest && this.#work + columns.work < MOST_WORK / 2; first++)
      for (const period of columns.periodsFrom(first))
        if (this.#keepsStep(start + first, period)) periods.add(period);
    this.#work += columns.work;
    return [...periods].sort((a, b) => a - b);
  }

  #keepsStep(offset: number, period: number): boolean {
    const rows = Math.min(CHECKED_ROWS[0]!, Math.floor((this.head.length - offset) / period));
    this.#work += FEWEST_ROWS + 2 * rows;
    return this.#column(offset, period, Math.max(FEWEST_ROWS, rows)).kept >= LEAST_KEPT.counting;
  }

  #frameAt(start: number, period: number): Frame | undefined {
    // A wide sample's high byte can stay the same for many rows.
    for (const mostRows of CHECKED_ROWS.slice(period > LONGEST_WORD ? 0 : 1)) {
      const rows = Math.min(mostRows, Math.floor((this.head.length - start) / period));
      this.#work += (2 * rows + COLUMN_WORK) * period;
      const all = Array.from({ length: period }, (_, at) => this.#column(start + at, period, rows));
      const isFraming = ({ step, kept }: Column): boolean =>
        kept >= LEAST_KEPT[step === 0 ? 'constant' : 'counting'];
      const columns = all.filter(isFraming);
      const others = Float64Array.from(
        all.filter((column) => !isFraming(column)),
        ({ kept }) => kept,
      ).sort();
      const loosest = others[0] ?? 1;
      // If every column keeps its step, the bytes are a run or a loop.
      if (columns.length === 0 || loosest > 0.5) return undefined;
      const commonest = commonestShare(this.head.subarray(start, start + rows * period));
      // If the other columns nearly keep theirs, the bytes are a wave of about this period.
      if (others[(others.length - 1) >> 1]! > commonest + 0.1 + 1 / rows) return undefined;
      // Narrow samples, and the high bytes of wide ones, often stay the same by chance.
      const ofAnyByte = Math.min(commonest, loosest + 3 / Math.sqrt(rows));
      const ofSteadyColumns = others[Math.floor(0.9 * (others.length - 1))]! - 2 / (rows - 1);
      const chance = Math.max(ofAnyByte, ofSteadyColumns);
      const isReal = ({ kept }: Column): boolean =>
        kept > chance && binomialTailBound(kept * (rows - 1), rows - 1, chance) < ODDS;
      if (columns.some(isReal)) return { period, columns };
    }
    return undefined;
  }

  #column(offset: number, period: number, rows: number): Column {
    const { head } = this;
    const stepAt = (row: number): number =>
      (head[offset + row * period]! - head[offset + (row - 1) * period]!) & 255;
    const keptOf = (step: number): Column => {
      let kept = 0;
      for (let row = 1; row < rows; row++) if (stepAt(row) === step) kept++;
      return { offset, step, kept: kept / (rows - 1) };
    };
    // One of the first steps may be a counter's wrap or carry.
    const counting = keptOf(stepAt(1) === stepAt(2) ? stepAt(1) : stepAt(3));
    const constant = keptOf(0);
    return counting.kept > constant.kept ? counting : constant;
  }
}

function describe(head: Uint8Array, { period, columns }: Frame, totalBytes: number): Framing {
  const inOrder = columns.toSorted((a, b) => (a.offset % period) - (b.offset % period));
  const named = inOrder.find(({ step }) => step !== 0) ?? inOrder[0]!;
  const offset = named.offset % period;
  const column = Uint8Array.from(
    { length: FEWEST_ROWS },
    (_, row) => head[named.offset + row * period]!,
  );
  const value = indexOfLargest(histogramOf(column));
  const step = (named.step << 24) >> 24;
  const does = step === 0 ? `is ${hexOf(value)}` : `counts in steps of ${step}`;
  const count = columns.length;
  const others = count > 1 ? `, and in all ${grouped(count)} of them are constant or count` : '';
  const what = step === 0 ? "a status byte, padding or a word's unused byte" : 'a sequence number';
  const message = `In every ${grouped(period)} bytes, the one at offset ${grouped(offset)} ${does}${others}: that is framing, such as ${what}, so take it out before you use or test the rest.`;
  const figure = step === 0 ? { values: [value] } : { strength: step };
  return {
    finding: { kind: 'framing', message, periodBits: 8 * period, offset, count, ...figure },
    form: 'framing',
    gain: (2 * Math.log(256) * totalBytes * count) / period,
    strength: 1,
    period,
    columns: new Set(columns.map((column) => column.offset % period)),
  };
}
