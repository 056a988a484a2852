import { printable } from '../../support/printable.js';
import { patternCharts, type PatternChartData } from './pattern-charts.js';
import { placeCharts, type PlaceCounts } from './place-charts.js';
import { autocorrelationChart, bitmap, histogramChart, type Histogram } from './charts.js';

export interface Table {
  title: string;
  /** The first row is the heading. A row with the cell `FAIL` is marked. */
  rows: string[][];
  /** Says how to read the table. */
  note?: string;
}

export interface ReportPage {
  subject: string;
  verdict: { tone: 'good' | 'bad' | 'neutral'; text: string };
  /** Sentences that explain the verdict. */
  findings?: string[];
  notes: string[];
  nextSteps?: string[];
  tables: Table[];
  histograms: Histogram[];
  /** Measured on all of the data. Without it, the page correlates the sample's values. */
  patterns?: PatternChartData;
  /** Of a restart test. */
  places?: PlaceCounts;
  /** The start of the data. */
  sample: Uint8Array;
  bitsPerSample: number;
  /** Whether the page may give the sample's values away, because nobody will use them. */
  showsValues: boolean;
}

/** The counts and correlations of fewer values than this say too much of what they are. */
const FEWEST_TO_CHART = 2500;

const STYLE = `
:root { color-scheme: light dark; --good: #17753a; --bad: #c0281c; --neutral: #3b5b8c }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.4rem } h2 { font-size: 1.1rem; margin-top: 2rem }
.verdict { color: #fff; padding: .8rem 1rem; border-radius: .4rem; font-size: 1.2rem }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .25rem .8rem .25rem 0; border-bottom: 1px solid #8884 }
tr.failed { color: #d9392b; font-weight: 600 }
svg text { font-size: 12px; fill: currentColor }
svg rect { shape-rendering: crispEdges }
.band { fill: #2e9e5733 } .in { fill: #4a7bc8 } .out { fill: #d9392b }
.mark { fill: none; stroke: #d9392b; stroke-width: 1.5 } svg text.out { fill: #d9392b; font-weight: 600 }
img { width: 512px; max-width: 100%; image-rendering: pixelated }`;

function escape(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function table({ title, rows, note }: Table): string {
  const html = rows.map((row, index) => {
    const tag = index === 0 ? 'th' : 'td';
    return `<tr${row.includes('FAIL') ? ' class="failed"' : ''}>${row.map((cell) => `<${tag}>${escape(cell)}</${tag}>`).join('')}</tr>`;
  });
  return `<h2>${escape(title)}</h2>\n${note ? `<p>${escape(note)}</p>` : ''}<table>${html.join('\n')}</table>`;
}

function listOfSteps(steps: string[]): string {
  return `<h2>Next steps</h2><ul>${steps.map((step) => `<li>${escape(step)}</li>`).join('')}</ul>`;
}

/** Renders one HTML page that needs no script and no other file. */
export function renderReport(report: ReportPage): string {
  const { subject, verdict, findings = [], notes, tables, sample, showsValues } = report;
  const isCharted = showsValues || sample.length >= FEWEST_TO_CHART;
  const histograms = isCharted ? report.histograms : [];
  return [
    '<!doctype html>\n<html lang="en"><meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">`,
    `<title>getrnd: ${escape(subject)}</title><style>${STYLE}</style>`,
    `<h1>getrnd: ${escape(subject)}</h1>`,
    `<p class="verdict" style="background: var(--${verdict.tone})">${escape(verdict.text)}</p>`,
    ...findings.map((finding) => `<p><strong>${escape(finding)}</strong></p>`),
    ...notes.map((note) => `<p>${escape(note)}</p>`),
    ...(report.nextSteps ? [listOfSteps(report.nextSteps)] : []),
    ...(report.patterns && isCharted ? patternCharts(report.patterns) : []),
    ...(report.places ? placeCharts(report.places) : []),
    ...tables.map(table),
    ...histograms.map((each) => `<h2>${escape(each.title)}</h2>${histogramChart(each)}`),
    ...(sample.length > 0 && showsValues
      ? [`<h2>Bitmap</h2>${bitmap(sample, report.bitsPerSample)}`]
      : []),
    ...(sample.length > 0 && isCharted && !report.patterns
      ? [`<h2>Autocorrelation</h2>${autocorrelationChart(sample)}`]
      : []),
    '</html>\n',
  ].join('\n');
}
