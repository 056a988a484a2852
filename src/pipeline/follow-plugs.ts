import type { Candidate } from '../discovery/candidate.js';
import { findCandidates } from '../discovery/find.js';
import { candidateAt, portOf } from '../discovery/locate.js';
import { LOOK_AGAIN_MS } from '../discovery/roster.js';
import { mayAsk } from '../discovery/select.js';
import { pause } from '../support/abortable.js';
import { hasCode, messageOf } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { isRandomnessFailure } from './history.js';
import type { DevicePool } from './pool.js';

/** One stay of a device in its socket. */
interface Plug {
  isSettled: boolean;
  problem?: string;
}

/** Adds each generator that is plugged in later, until the pool stops. */
export async function followPlugs(
  pool: DevicePool,
  options: { probe?: boolean },
  notify: Notify,
): Promise<void> {
  const plugs = new Map<string, Plug>();
  const isHeld = (candidate: Candidate): boolean =>
    pool.members.some(({ name, isOpen, checked }) =>
      checked
        ? isOpen && candidateAt(checked.source.info.port, [candidate])
        : candidateAt(name, [candidate]),
    );
  const offer = async (candidate: Candidate, plug: Plug): Promise<void> => {
    plug.isSettled = true;
    try {
      await pool.add(portOf(candidate));
      plug.isSettled = false;
    } catch (error) {
      // Just after a plug-in, udev may be yet to give access. A probed stranger is asked only once.
      plug.isSettled =
        isRandomnessFailure(error) ||
        hasCode(error, 'usage', 'unsupported') ||
        !candidate.identified;
      const problem = messageOf(error);
      if (problem !== plug.problem && !pool.failure)
        notify({ kind: 'warning', message: `${problem}; it is not taken` });
      plug.problem = problem;
    }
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
