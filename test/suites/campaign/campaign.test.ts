import { expect, test } from 'vitest';
import './bench.js';
import { EXIT_CODES } from '../../../src/cli/exit-codes.js';
import { inVirtualTime } from '../../helpers/virtual-time.js';
import { expectInterleaved, expectReported, expectXored } from './checks.js';
import { Run } from './consumers.js';
import { DEAD_LINKS, FaultyDevice, GUESSABLE, PASSING } from './faulty-device.js';
import { randomStream, SOURCE_FAULTS, type Giver } from './faulty-device.js';
import { FaultyStream, STREAM_FAULTS, STREAM_MODELS } from './faulty-stream.js';
import { DEAD_SERVERS, FaultyServer, SERVER_FAULTS } from './faulty-server.js';

const SCHEDULES = Number(process.env.CAMPAIGN_SCHEDULES ?? 200);
const FIRST = Number(process.env.CAMPAIGN_FIRST ?? 0);
/** With no `wait`, a reader has bytes or an error within this time. */
const LONGEST_WAIT_MS = 30_000;

function scheduleOf(seed: number) {
  const random = randomStream(`schedule ${seed}`);
  const { below, pick } = random;
  const kind = pick(['devices', 'devices', 'outlets', 'servers']);
  const hasStreams = kind !== 'servers' && below(4) === 0;
  const combine = kind !== 'servers' && !hasStreams && below(4) === 0 ? 'xor' : 'interleave';
  const wait = below(3) === 0;
  // A download with --wait would rightly wait for ever on a dead link.
  const mayDie = !wait || kind === 'outlets';
  const allLossy = mayDie && kind !== 'servers' && below(12) === 0;
  const faultsOf = (passing: string[], lasting: string[]) => {
    const faults = new Map<number, string>();
    for (let left = below(4); left > 0; left--) faults.set(1 + below(12), pick(passing));
    if (allLossy || below(3) === 0) faults.set(1 + below(12), allLossy ? 'lossy' : pick(lasting));
    return faults;
  };
  const server = (id: number) => {
    const faults = faultsOf(SERVER_FAULTS, mayDie ? DEAD_SERVERS : ['constant']);
    return new FaultyServer({ claim: pick([4, 7]), faults }, randomStream(`server ${seed} ${id}`));
  };
  const device = (id: number) => {
    const faults = faultsOf(
      [...PASSING, 'unplug'],
      [...SOURCE_FAULTS, ...(mayDie ? DEAD_LINKS : [])],
    );
    // An added byte and a lost one that cancel: what a link with no checksum cannot detect.
    for (const [at, fault] of faults) {
      const isLostSoon = [at + 1, at + 2].some((next) => /^los/.test(faults.get(next) ?? ''));
      if (/extra|trailing/.test(fault) && isLostSoon) faults.delete(at);
    }
    const needsHighClaim = [...faults.values()].some((one) =>
      ['alarm', ...GUESSABLE].includes(one),
    );
    const claims = needsHighClaim ? [7] : pick([[7], [7, 4], [4, 7]]);
    const plan = {
      tl: below(4) === 0,
      ragged: below(2) === 0,
      oldReply: below(4) === 0,
      claims,
      faults,
    };
    return new FaultyDevice(id, plan, randomStream(`device ${seed} ${id}`));
  };
  const stream = (id: number) => {
    const faults = [...STREAM_FAULTS, ...(mayDie ? ['silence', 'unplug'] : [])];
    const fault = below(2) === 0 ? { name: pick(faults), block: 1 + below(12) } : undefined;
    return new FaultyStream(pick(STREAM_MODELS), id, `stream ${seed} ${id}`, fault);
  };
  const givers = Array.from({ length: 1 + below(4) }, (_, id) =>
    (kind === 'servers' ? server : hasStreams && below(4) > 0 ? stream : device)(id),
  );
  const bytes = 16 * (3750 + below(25_000));
  return { kind, isServer: kind === 'outlets', givers, combine, wait, bytes, random };
}

/** The exit codes that what struck a device or a server can account for. */
function exitsDue(giver: Giver, wait: boolean) {
  const outOfPatience = giver.count('lost', 'skipped', 'late') >= 3;
  const isLost = giver.count(...DEAD_LINKS, 'unplug', ...SERVER_FAULTS, 'down') || outOfPatience;
  return [
    ...(giver.count(...SOURCE_FAULTS, ...STREAM_FAULTS) || giver.count('alarm', 'bad-status') >= 3
      ? [5]
      : []),
    ...(!wait && isLost ? [4] : []),
    ...(!wait && giver.count('outage', 'down') ? [3] : []),
  ];
}

function expectRightEnd({ givers, wait, combine }, { error, longestWaitMs }: Run) {
  if (!wait) expect(longestWaitMs, 'no progress, and no end').toBeLessThan(LONGEST_WAIT_MS);
  if (error === undefined) return;
  const due = givers.map((giver) => exitsDue(giver, wait));
  expect(due.flat(), error.message).toContain(EXIT_CODES[error.code]);
  if (combine === 'interleave') expect(due.every((exits) => exits.length > 0)).toBe(true);
}

test(
  `${SCHEDULES} random schedules give only sound bytes, once, report each fault, and end rightly`,
  { timeout: 60_000 + 1000 * SCHEDULES },
  async () => {
    const totals = { faults: 0, bytes: {}, exits: {} };
    for (let seed = FIRST; seed < FIRST + SCHEDULES; seed++) {
      const schedule = scheduleOf(seed);
      const { kind, givers, wait, combine } = schedule;
      const run = new Run(schedule);
      try {
        await inVirtualTime(() => run.start(), 3_600_000);
        (combine === 'xor' ? expectXored : expectInterleaved)(run.deliveries, givers);
        expectReported(
          givers.filter((giver) => !(giver instanceof FaultyStream)),
          run,
        );
        expectRightEnd(schedule, run);
      } catch (cause) {
        const plans = givers.map(({ plan, strikes }) => [
          { ...plan, faults: [...plan.faults] },
          strikes.map(({ fault }) => fault),
        ]);
        const title = `CAMPAIGN_FIRST=${seed} ${kind} ${combine} wait=${wait}`;
        throw new Error(`${title} ${JSON.stringify(plans)}`, { cause });
      }
      const exit = run.error ? EXIT_CODES[run.error.code] : 0;
      totals.faults += givers.flatMap(({ strikes }) => strikes).length;
      totals.exits[exit] = 1 + (totals.exits[exit] ?? 0);
      for (const { bytes } of run.deliveries)
        totals.bytes[kind] = bytes.length + (totals.bytes[kind] ?? 0);
    }
    if (process.env.CAMPAIGN_SCHEDULES) console.log(totals);
    expect(Math.max(...Object.values(totals.bytes))).toBeGreaterThan(0);
  },
);
