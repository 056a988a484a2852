import { expect, test, vi } from 'vitest';
import { EXIT_CODES } from '../../../src/cli/exit-codes.js';
import { GetrndError, openDevices } from '../../../src/index.js';
import {
  DEAD_LINKS,
  FaultyDevice,
  PASSING,
  randomStream,
  SOURCE_FAULTS,
  tagPlace,
} from './faulty-device.js';
import { inVirtualTime } from '../../helpers/virtual-time.js';

const SCHEDULES = Number(process.env.CAMPAIGN_SCHEDULES ?? 200);
const FIRST = Number(process.env.CAMPAIGN_FIRST ?? 0);

// Everything above the transport is the real thing.
const bench = vi.hoisted(() => ({ open: undefined }));
vi.mock('../../../src/discovery/locate.js', async (original) => ({
  ...(await original()),
  openLocation: async ({ selector }) => bench.open(selector),
}));
vi.mock('../../../src/discovery/find.js', () => ({ findCandidates: async () => [] }));

function scheduleOf(seed: number) {
  const random = randomStream(`schedule ${seed}`);
  const { below, pick } = random;
  const [combine, wait, allTl] = [
    below(4) === 0 ? 'xor' : 'interleave',
    below(3) === 0,
    below(4) === 0,
  ];
  const devices = Array.from({ length: 1 + below(4) }, (_, id) => {
    const faults = new Map<number, string>();
    for (let left = below(4); left > 0; left--) faults.set(1 + below(12), pick(PASSING));
    // --wait would rightly wait for ever on a dead link.
    if (below(3) === 0)
      faults.set(1 + below(12), pick(wait ? SOURCE_FAULTS : [...SOURCE_FAULTS, ...DEAD_LINKS]));
    // An added byte and a lost one that cancel: what a link with no checksum cannot detect.
    for (const [at, fault] of faults) {
      if (fault === 'lost' && /extra|trailing/.test(faults.get(at - 1) ?? '')) faults.delete(at);
    }
    const tl = combine === 'xor' ? allTl : below(4) === 0;
    const plan = { tl, ragged: below(2) === 0, oldReply: below(4) === 0, faults };
    return new FaultyDevice(id, plan, randomStream(`device ${seed} ${id}`));
  });
  const readerPause = () => (below(8) === 0 ? below(20_000) : 0);
  return {
    devices,
    combine,
    wait,
    bytes: 2000 * (30 + below(200)) + 200 + below(1800),
    readerPause,
  };
}

async function run({ devices, combine, wait, bytes, readerPause }: ReturnType<typeof scheduleOf>) {
  bench.open = (name) =>
    devices[Number(name.at(-1))].open(name, new GetrndError('no-device', 'absent'));
  const chunks: Buffer[] = [];
  let group;
  try {
    const names = devices.map(({ id }) => `emulator:${id}`);
    group = await openDevices({ devices: names, combine, wait, condition: 'none', onNotice() {} });
    for await (const chunk of group.stream({ bytes })) {
      chunks.push(chunk);
      await new Promise((resolve) => setTimeout(resolve, readerPause()));
    }
    return { output: Buffer.concat(chunks), exit: 0 };
  } catch (error) {
    if (!(error instanceof GetrndError)) throw error;
    return { output: Buffer.concat(chunks), exit: EXIT_CODES[error.code], error };
  } finally {
    await group?.close();
  }
}

function expectOnlySoundBytes(output: Buffer, { devices, combine }) {
  for (let at = 0; at < output.length;) {
    const numberFrom = ({ id }) => output.readUInt16LE(at + tagPlace(id));
    const givers = devices.filter(numberFrom);
    expect(givers.length).toBe(combine === 'xor' ? devices.length : 1);
    const replies = givers.map((device) => device.sound.get(numberFrom(device)));
    expect(replies.every(Boolean), 'a reply that was unsound, or has gone out before').toBe(true);
    for (const device of givers) device.sound.delete(numberFrom(device));
    const expected = replies.reduce((a, b) => a.map((byte, index) => byte ^ b[index]));
    const block = output.subarray(at, (at += expected.length));
    expect(block.equals(expected.subarray(0, block.length)), 'a wrong byte').toBe(true);
  }
}

/** The exit codes that what struck a device can account for. */
function exitsDue({ struck }: FaultyDevice, wait: boolean) {
  const count = (...names: string[]) => struck.filter((fault) => names.includes(fault)).length;
  const outOfPatience = count('lost', 'skipped', 'late') >= 3;
  return [
    ...(count(...SOURCE_FAULTS) || count('alarm', 'bad-status') >= 3 ? [5] : []),
    ...(!wait && (count(...DEAD_LINKS, 'unplug') || outOfPatience) ? [4] : []),
  ];
}

test(
  `${SCHEDULES} random schedules give only sound bytes, once, and end rightly`,
  { timeout: 60_000 + 500 * SCHEDULES },
  async () => {
    const totals = { faults: 0, bytes: 0, exits: {} };
    for (let seed = FIRST; seed < FIRST + SCHEDULES; seed++) {
      const schedule = scheduleOf(seed);
      const { devices, wait, combine } = schedule;
      try {
        const { output, exit, error } = await inVirtualTime(() => run(schedule), 3_600_000);
        expectOnlySoundBytes(output, schedule);
        const due = devices.map((device) => exitsDue(device, wait));
        if (exit === 0) expect(output.length).toBe(schedule.bytes);
        else expect(due.flat(), error.message).toContain(exit);
        if (exit !== 0 && combine === 'interleave')
          expect(due.every((exits) => exits.length > 0)).toBe(true);
        totals.faults += devices.flatMap(({ struck }) => struck).length;
        totals.bytes += output.length;
        totals.exits[exit] = 1 + (totals.exits[exit] ?? 0);
      } catch (cause) {
        const plans = JSON.stringify(
          devices.map(({ plan, struck }) => [{ ...plan, faults: [...plan.faults] }, struck]),
        );
        throw new Error(`CAMPAIGN_FIRST=${seed} ${combine} wait=${wait} ${plans}`, { cause });
      }
    }
    if (process.env.CAMPAIGN_SCHEDULES) console.log(totals);
    expect(totals.bytes).toBeGreaterThan(0);
  },
);
