import { isSameSerial } from '../discovery/locate.js';
import { emulatorMixed, namedTwice } from '../discovery/roster.js';
import { warmUp } from '../entropy/warm-up.js';
import { reopener } from '../sources/reopen.js';
import { capabilityOf, type ReplySource } from '../sources/source.js';
import { abortable } from '../support/abortable.js';
import { GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { historyOf } from './history.js';
import type { PoolMember } from './member.js';
import { Opening } from './opening.js';
import type { PoolOptions, PoolRules } from './options.js';
import { hasBadLink } from './policy.js';
import type { DevicePool } from './pool.js';
import { repeatFinder } from './repeats.js';

/** Once a process. */
const WARM_UP = warmUp();

/** Gives what opens one member's device, as often as it is called, or rejects with why it may not join. */
export type Opener = (member: PoolMember) => () => Promise<Opening>;

export function openerFor(pool: DevicePool, options: PoolOptions, rules: PoolRules): Opener {
  const findRepeats = repeatFinder((error) => pool.fail(error));
  const idleWork = (function* () {
    yield rules.meanwhile?.();
    yield* WARM_UP;
  })();
  // Setting a profile changes a device, so it is no job for whichever is free.
  const onlyDevice = options.onlyDevice ?? options.profile !== undefined;

  const mayMeetAgain = !!options.wait || !!rules.keepsLooking;

  /** Takes over `source`, and closes it on failure. */
  const admit = async (source: ReplySource, member: PoolMember): Promise<Opening> => {
    const history = member.opening?.history ?? historyOf(source.info);
    const compare = findRepeats(member);
    let opening: Opening | undefined;
    try {
      if (pool.openings.some((other) => mixesEmulator(other.source, source))) throw emulatorMixed();
      if (member.error) refuseFailedTwin(source, pool);
      const { profile, ...drawing } = { ...options, ...rules.admit?.(source) };
      opening = new Opening(source, drawing, history, {
        notify: pool.notify,
        compare: (marks) => (mayMeetAgain || pool.members.length > 1) && compare(marks),
      });
      if (profile !== undefined) await abortable(setProfileNow(source, profile), pool.stopped);
      return opening;
    } catch (error) {
      if (!pool.failure) opening?.end(error as Error);
      await source.close();
      throw error;
    }
  };

  return (member) => {
    const saidOnOpening = new Set<string>();
    const notify: Notify = (notice) => {
      if (notice.kind === 'warning' && !member.isOpen) {
        if (saidOnOpening.has(notice.message)) return;
        saidOnOpening.add(notice.message);
      }
      // The repeated tries of an absent device, or of a stranger, are no news.
      const isNews = member.isOpen || (!member.error && pool.members.includes(member));
      if (isNews || notice.kind !== 'retry') pool.notify(notice);
    };
    const onLink = (): void => void (hasBadLink(member.error) || (member.state = 'starting'));
    const ours = { onlyDevice, wait: mayMeetAgain, notify, onLink, idleWork, signal: pool.stopped };
    const reopen = reopener(member.selector, { ...options, ...ours });
    /** A serial number shows itself as a second name only when the device turns out to be ours. */
    const refuse = (error: Error): never => {
      const other = pool.members.find(
        (one) => one !== member && isSameSerial(one.opening?.source.info.serial, member.name),
      );
      throw other ? namedTwice(other.name, member.name) : error;
    };
    return async () => admit(await reopen().catch(refuse), member);
  };
}

/** With no serial number, a unit that comes back may be another member that has failed. */
function refuseFailedTwin({ info, isNameless }: ReplySource, pool: DevicePool): void {
  if (!isNameless) return;
  const twin = pool.openings.find(
    ({ source, history }) => history.failure && source.info.model === info.model,
  );
  if (twin === undefined) return;
  const message = `${info.port} cannot be told from the ${info.model} that failed on ${twin.source.info.port}`;
  throw new GetrndError('no-device', message);
}

function setProfileNow(source: ReplySource, profile: number): Promise<void> {
  if (!source.profiles.needsPowerCycle) return capabilityOf(source, 'setProfile')(profile);
  const message = `a download cannot set the ${source.info.model}'s profile: it applies only after a power cycle`;
  throw new GetrndError('unsupported', message, 'Use "getrnd set-profile".');
}

/** That a server runs on the emulator shows only once it has answered. */
function mixesEmulator(a: ReplySource, b: ReplySource): boolean {
  return a.info.emulated !== b.info.emulated && (a.info.emulated ? a : b).isRemote;
}
