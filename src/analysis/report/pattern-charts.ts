import { grouped } from '../../support/sizes.js';
import { periodText, rounded, type Finding } from '../findings/finding.js';
import type { Plot, Plots } from '../findings/patterns/plots.js';
import { PLOT } from './charts.js';

export interface PatternChartData {
  plots: Plots;
  findings: Finding[];
}

/** Where a finding lies on the x axis. One with no `at` covers the whole of it. */
interface Mark {
  label: string;
  at?: number;
}

interface Chart {
  title: string;
  caption: string;
  plot: Plot;
  xName: string;
  isLogarithmic: boolean;
  /** Whether the values can fall below the centre. */
  isSigned: boolean;
  format: (y: number) => string;
  marks: Mark[];
}

const deviations = (y: number): string => `${y.toFixed(Math.abs(y) < 100 ? 1 : 0)} σ`;

/** Draws the spectrum, the correlation by lag and the level along the data, with the findings marked. */
export function patternCharts({ plots, findings }: PatternChartData): string[] {
  const { unit } = plots;
  const causes = findings.filter(({ explainedBy }) => !explainedBy);
  const inUnits = (bits: number): number => rounded(unit === 'bit' ? bits : bits / 8, 9);
  const random = unit === 'bit' ? 'Random bits' : 'Independent samples';
  const periods = causes.flatMap(({ kind, periodBits }): Mark[] => {
    if (periodBits === undefined) return [];
    const at = inUnits(periodBits);
    return [{ at, label: `${kind}: ${periodText(at)} ${unit}s` }];
  });
  const lags = causes.flatMap(({ kind, lagBits }): Mark[] => {
    if (kind !== 'correlation' || lagBits === undefined) return [];
    return [{ at: inUnits(lagBits), label: `correlation: lag ${grouped(inUnits(lagBits))}` }];
  });
  const places = causes.flatMap(({ kind, offset: at }): Mark[] => {
    if (at !== undefined && kind !== 'framing')
      return [{ at, label: `${kind}: offset ${grouped(at)}` }];
    return kind === 'bias' || kind === 'drift' ? [{ label: `${kind}: throughout` }] : [];
  });
  const byDistance = { isLogarithmic: true, format: deviations };
  const charts: Chart[] = [
    {
      title: 'Spectrum',
      caption: `How far the strongest wave near each period stands out, in standard deviations (σ). ${random} stay in the band, and a tone is one peak. Power that is spread over many periods, or missing, may not show.`,
      plot: plots.spectrum,
      xName: `period in ${unit}s`,
      isSigned: false,
      marks: periods,
      ...byDistance,
    },
    {
      title: 'Autocorrelation by lag',
      caption: `The strongest correlation of two ${unit}s near each distance, in standard deviations (σ), scaled so that all distances share one limit. ${random} stay in the band. A tone, drift or a change also lifts points out of it.`,
      plot: plots.correlation,
      xName: `lag in ${unit}s`,
      isSigned: true,
      marks: lags,
      ...byDistance,
    },
    ...chartsAlong(plots, places),
  ];
  return charts
    .filter(({ plot }) => plot.points.length > 1)
    .map((chart) => `<h2>${chart.title}</h2><p>${chart.caption}</p>${draw(chart)}`);
}

/** Returns the charts whose x axis is the offset. */
function chartsAlong({ unit, level, spread }: Plots, marks: Mark[]): Chart[] {
  const along = (title: string, what: string, plot: Plot, scale = 1, suffix = ''): Chart => {
    const digits = Math.min(6, Math.max(1, Math.ceil(-Math.log10(scale * plot.halfBand)) + 1));
    return {
      title: `${title} along the data`,
      caption: `The ${what} in each stretch. The band is 4 standard deviations either way. A slight change or drift shows in many points together, and a short one may not move its point.`,
      plot,
      xName: 'offset in bytes',
      isLogarithmic: false,
      isSigned: true,
      format: (value) => `${(scale * value).toFixed(digits)}${suffix}`,
      marks,
    };
  };
  if (unit === 'bit') return [along('Bias', 'share of ones', level, 100, '%')];
  const ofSpread = spread ? [along('Spread', "samples' standard deviation", spread)] : [];
  return [along('Mean', "samples' mean", level), ...ofSpread];
}

/** Returns round values from `least` to `most`. */
function ticksOf(least: number, most: number, isLogarithmic: boolean): number[] {
  const decade = 10 ** Math.floor(Math.log10(most));
  const step = most / decade < 2 ? decade / 5 : most / decade < 5 ? decade / 2 : decade;
  return Array.from({ length: 16 }, (_, at) => (isLogarithmic ? 10 ** at : at * step)).filter(
    (tick) => tick >= least && tick <= most,
  );
}

function draw({ title, plot, xName, isLogarithmic, isSigned, format, marks }: Chart): string {
  const { points, centre, halfBand } = plot;
  const { left, width, height } = PLOT;
  const top = 24;
  const xs = [...points.map((point) => point.x), ...marks.flatMap(({ at }) => at ?? [])];
  const ys = points.map((point) => point.y);
  const [first, last] = [Math.min(...xs), Math.max(...xs)];
  const most = Math.max(centre + 1.25 * halfBand, ...ys);
  const least = isSigned ? Math.min(centre - 1.25 * halfBand, ...ys) : centre;
  const warp = isLogarithmic ? Math.log : Number;
  const x = (value: number): number =>
    Math.round(
      left + 6 + ((width - 12) * (warp(value) - warp(first))) / (warp(last) - warp(first)),
    );
  const y = (value: number): number => Math.round(top + (height * (most - value)) / (most - least));
  const low = Math.max(least, centre - halfBand);
  const high = centre + halfBand;
  const levels = [centre, most, least, high, low].filter((level, at, all) =>
    all.slice(0, at).every((other) => Math.abs(y(other) - y(level)) > 13),
  );
  const short = new Intl.NumberFormat('en', { notation: 'compact' });
  const bottom = top + height;
  return [
    `<svg viewBox="0 0 810 ${bottom + 42}" role="img" aria-label="${title}">`,
    `<rect class="band" x="${left}" y="${y(high)}" width="${width}" height="${Math.max(1, y(low) - y(high))}"/>`,
    ...levels.map(
      (level) =>
        `<text x="${left - 8}" y="${y(level) + 4}" text-anchor="end">${format(level)}</text>`,
    ),
    ...ticksOf(first, last, isLogarithmic).map(
      (tick) =>
        `<text x="${x(tick)}" y="${bottom + 20}" text-anchor="middle">${short.format(tick).replace('B', 'G')}</text>`,
    ),
    `<text x="${left + width / 2}" y="${bottom + 38}" text-anchor="middle">${xName}</text>`,
    ...points.map((point) => {
      const isOut = point.y < low || point.y > high;
      return `<circle cx="${x(point.x)}" cy="${y(point.y)}" r="${isOut ? 3.5 : 2}" class="${isOut ? 'out' : 'in'}"><title>${Number(point.x.toPrecision(7))}: ${format(point.y)}</title></circle>`;
    }),
    ...marks.map(({ at, label }, row) => {
      const place = x(at ?? first);
      const line =
        at === undefined
          ? ''
          : `<path class="mark" stroke-dasharray="4 4" d="M${place} 2V${bottom}"/>`;
      const side = place > left + width / 2 ? -1 : 1;
      return `${line}<text class="out" x="${place + 8 * side}" y="${12 + 14 * row}" text-anchor="${side < 0 ? 'end' : 'start'}">${label}</text>`;
    }),
    '</svg>',
  ].join('');
}
