import { LOOK_AGAIN_MS, Slot, type Pool } from '../core/index.js';
import type { Candidate } from '../discovery/candidate.js';
import { findCandidates } from '../discovery/find.js';
import { candidateAt, portOf } from '../discovery/locate.js';
import { titleOf } from '../entropy/device-info.js';
import { isRandomnessFailure } from '../entropy/health/failures.js';
import { pause } from '../support/abortable.js';
import { hasCode, messageOf } from '../support/errors.js';
import { admitterFor } from './admit.js';
import { askableCandidates } from '../discovery/choose.js';
import type { Settings } from './settings.js';

/** What is known of a USB device, from its plug-in to its unplug. */
interface Plug {
  /** Whether it is being tried, or has been refused for good. */
  isSettled: boolean;
  problem?: string;
}

/** Adds each generator that is plugged in later, until the pool stops. */
export async function followPlugs(pool: Pool, settings: Settings): Promise<void> {
  const plugs = new Map<string, Plug>();
  const isHeld = (candidate: Candidate): boolean =>
    pool.slots.some(({ name, isOpen, connection }) =>
      connection
        ? isOpen && candidateAt(connection.source.info.port, [candidate])
        : candidateAt(name, [candidate]),
    );
  const offer = async (candidate: Candidate, plug: Plug): Promise<void> => {
    plug.isSettled = true;
    const add = (): Promise<void> => addLate(pool, new Slot(portOf(candidate)), settings);
    try {
      // Readers wait for a first try only, as the later ones may go on for ever.
      await (plug.problem === undefined ? pool.whileExpectingDevice(add) : add());
      plug.isSettled = false;
    } catch (error) {
      // Try again, since udev may not have given access yet. Stop if it is faulty, unsuitable or unidentified.
      plug.isSettled =
        isRandomnessFailure(error) ||
        hasCode(error, 'usage', 'unsupported') ||
        !candidate.identified;
      const problem = messageOf(error);
      if (problem !== plug.problem && !pool.stopReason)
        pool.notify({ kind: 'warning', message: `${problem}; it is not taken` });
      plug.problem = problem;
    }
  };

  for (;;) {
    await pause(LOOK_AGAIN_MS, pool.stopped);
    if (pool.stopReason) return;
    const candidates = askableCandidates(await findCandidates().catch(() => []), settings);
    const present = new Map(
      candidates.map((found) => [
        `${found.address ?? found.port} ${found.node} ${found.usbSerial}`,
        found,
      ]),
    );
    for (const key of plugs.keys()) if (!present.has(key)) plugs.delete(key);
    for (const [key, candidate] of present) {
      const plug = plugs.get(key);
      // Wait one round: the device's port may not exist yet, or its old slot may be about to reopen it.
      if (plug === undefined) plugs.set(key, { isSettled: false });
      else if (!plug.isSettled && !isHeld(candidate)) void offer(candidate, plug);
    }
  }
}

/** Adds a new device, or rejects if it may not join. A device that already has a slot is left to that slot. */
async function addLate(pool: Pool, slot: Slot, settings: Settings): Promise<void> {
  const connect = admitterFor(pool, slot, settings);
  const unused = [await connect()];
  const { source } = unused[0]!;
  const { model, serial } = source.info;
  const former = pool.slots.find(
    ({ isOpen, status: { info } }) => !isOpen && info?.model === model && info.serial === serial,
  );
  const message = `the ${titleOf(source.info)} on ${slot.name} is new, and joins after its start-up test`;
  if (!former && !pool.stopReason) pool.notify({ kind: 'warning', message });
  // The user's listener may just have stopped the pool.
  if (!former && !pool.stopReason) return pool.add(slot, async () => unused.pop() ?? connect());
  await source.close();
  if (former?.state === 'failed') throw former.lastLoss!;
}
