import type { Candidate } from '../discovery/candidate.js';
import { findCandidates } from '../discovery/find.js';
import { candidateAt, portOf } from '../discovery/locate.js';
import { LOOK_AGAIN_MS } from '../discovery/roster.js';
import { mayAsk, type Reach } from '../discovery/select.js';
import { titleOf } from '../sources/source.js';
import { pause } from '../support/abortable.js';
import { hasCode, messageOf } from '../support/errors.js';
import { isRandomnessFailure } from './history.js';
import { PoolMember } from './member.js';
import type { Opener } from './opener.js';
import type { Opening } from './opening.js';
import type { DevicePool } from './pool.js';

/** One stay of a device in its socket. */
interface Plug {
  isSettled: boolean;
  problem?: string;
}

/** Adds each generator that is plugged in later, until the pool stops. */
export async function followPlugs(pool: DevicePool, opener: Opener, options: Reach): Promise<void> {
  const plugs = new Map<string, Plug>();
  const isHeld = (candidate: Candidate): boolean =>
    pool.members.some(({ name, isOpen, opening }) =>
      opening
        ? isOpen && candidateAt(opening.source.info.port, [candidate])
        : candidateAt(name, [candidate]),
    );
  const offer = async (candidate: Candidate, plug: Plug): Promise<void> => {
    plug.isSettled = true;
    // Readers wait for a first try only, as the later ones may go on for ever.
    const stopExpecting = plug.problem === undefined ? pool.expectDevice() : undefined;
    try {
      await addLate(pool, opener, new PoolMember(portOf(candidate)));
      plug.isSettled = false;
    } catch (error) {
      // Just after a plug-in, udev may be yet to give access. A probed stranger is asked only once.
      plug.isSettled =
        isRandomnessFailure(error) ||
        hasCode(error, 'usage', 'unsupported') ||
        !candidate.identified;
      const problem = messageOf(error);
      if (problem !== plug.problem && !pool.failure)
        pool.notify({ kind: 'warning', message: `${problem}; it is not taken` });
      plug.problem = problem;
    }
    stopExpecting?.();
  };

  for (
    await pause(LOOK_AGAIN_MS, pool.stopped);
    !pool.failure;
    await pause(LOOK_AGAIN_MS, pool.stopped)
  ) {
    const candidates = mayAsk(await findCandidates().catch(() => []), options);
    const present = new Map(
      candidates.map((found) => [
        `${found.address ?? found.port} ${found.node} ${found.usbSerial}`,
        found,
      ]),
    );
    for (const key of plugs.keys()) if (!present.has(key)) plugs.delete(key);
    for (const [key, candidate] of present) {
      const plug = plugs.get(key);
      // Not at first sight: its port may be yet to come, and a member that has lost it looks for it too.
      if (plug === undefined) plugs.set(key, { isSettled: false });
      else if (!plug.isSettled && !isHeld(candidate)) void offer(candidate, plug);
    }
  }
}

/** Rejects with why it may not join. A member that was lost is left to find its own device. */
async function addLate(pool: DevicePool, opener: Opener, member: PoolMember): Promise<void> {
  const open = opener(member);
  const unused: Opening[] = [await open()];
  const { source } = unused[0]!;
  const { model, serial } = source.info;
  const former = pool.members.find(
    ({ isOpen, status: { info } }) => !isOpen && info?.model === model && info.serial === serial,
  );
  const message = `the ${titleOf(source.info)} on ${member.name} is new, and joins after its start-up test`;
  if (!former && !pool.failure) pool.notify({ kind: 'warning', message });
  if (!former && !pool.failure) return pool.add(member, async () => unused.pop() ?? open());
  await source.close();
  if (former?.state === 'failed') throw former.error!;
}
