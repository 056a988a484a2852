import { grouped } from '../../support/sizes.js';
import type { Finding } from '../findings/finding.js';
import type { Replay } from './replays.js';
import { isOverCutoff, type SanityCheck } from './sanity-check.js';

/** What a restart test has seen. Places count from the first sample that was not skipped. */
export interface RestartFacts {
  samplesEach: number;
  skip: number;
  names: string[] | undefined;
  sanity: SanityCheck;
  weakStart: number;
  replays: Replay[];
  hRows: number | null;
  hColumns: number | null;
}

const CLAIM_LESS = 'measure a long capture with getrnd assess, and claim less';

/** Says why a restart test failed, and what to do. No sentence names a sample's value. */
export function causesOf(facts: RestartFacts): Finding[] {
  const causes: Finding[] = [];
  if (facts.replays.length > 0) causes.push(findingOfReplays(facts));
  if (facts.weakStart > 0) causes.push(findingOfWeakStart(facts.skip + facts.weakStart));
  return causes.length > 0 ? causes : [findingOfFigures(facts)];
}

function nameOf(row: number, { names }: RestartFacts): string {
  return `restart ${row + 1}${names ? ` (${names[row]})` : ''}`;
}

function findingOfWeakStart(length: number): Finding {
  const which =
    length === 1 ? 'sample after a restart is' : `${grouped(length)} samples after a restart are`;
  const message = `The first ${which} weak: use --skip ${length} or more, here and wherever you use the device.`;
  return { kind: 'weak-start', message, offset: 0, length };
}

function findingOfReplays(facts: RestartFacts): Finding {
  const { replays, samplesEach, skip, weakStart } = facts;
  const longest = replays.reduce((a, b) => (b.length > a.length ? b : a));
  const { row, place, earlierRow, earlierPlace, length } = longest;
  const reachesAnEnd =
    Math.min(place, earlierPlace) === weakStart ||
    Math.max(place, earlierPlace) + length === samplesEach;
  const cause = reachesAnEnd
    ? 'the samples probably come from a software generator with a fixed or small seed, so use none of them, and send the raw noise instead'
    : `the source replays old samples or has far less entropy than its claim, so ${CLAIM_LESS}`;
  const extent = length === samplesEach ? 'in full' : `for ${grouped(length)} samples`;
  const count =
    replays.length > 1
      ? `, and ${grouped(replays.length)} restarts in all repeat an earlier one`
      : '';
  const message = `R${nameOf(row, facts).slice(1)} repeats ${nameOf(earlierRow, facts)} ${extent}${count}: ${cause}.`;
  const restarts: [number, number] = [earlierRow + 1, row + 1];
  return { kind: 'repeat', message, offset: skip + place, length, restarts };
}

function findingOfFigures(facts: RestartFacts): Finding {
  const { rows, columns } = facts.sanity;
  if (isOverCutoff(rows)) {
    const name = nameOf(rows.counts.indexOf(rows.mostCommon), facts);
    const message = `One value comes ${grouped(rows.mostCommon)} times in ${name}, where the claim allows ${grouped(rows.cutoff)}: ${CLAIM_LESS}.`;
    return { kind: 'bias', message };
  }
  if (isOverCutoff(columns)) {
    const offset = facts.skip + columns.counts.indexOf(columns.mostCommon);
    const message = `Sample ${grouped(offset + 1)} has one value in ${grouped(columns.mostCommon)} restarts, where the claim allows ${grouped(columns.cutoff)}: look for something that the device does at that moment after each start, or claim less.`;
    return { kind: 'bias', message, offset };
  }
  const message =
    facts.hRows! <= facts.hColumns!
      ? `Within a restart, the samples hold under half of the claim: ${CLAIM_LESS}.`
      : 'A restart can be predicted from the restarts before it: look for a counter, a clock or a stored seed, and leave the power off for longer.';
  return { kind: 'predictable', message };
}
