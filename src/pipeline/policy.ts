import { hasCode } from '../support/errors.js';
import { FinalLoss } from '../transport/transport.js';
import { isRandomnessFailure } from './history.js';
import type { Combine } from './options.js';

// What follows from the states of a pool's members. These functions do no I/O and change nothing.

export interface Standing {
  /** An `absent` member is looked for every second. A `failed` one never comes back. */
  state: 'starting' | 'ready' | 'absent' | 'failed';
  /** Why it was last lost. It is cleared only by bytes that pass. */
  error?: Error;
}

export interface Rules {
  combine: Combine;
  wait: boolean;
  /** A server stays up with no sound device. */
  isServer: boolean;
}

/** Whether readers get bytes, should wait for a device that is being opened or tested, or neither. */
export type Outlook = 'sound' | 'starting' | 'down';

export function areEnough<T>(members: T[], combine: Combine, test: (one: T) => boolean): boolean {
  return members.some(test) && (combine !== 'xor' || members.every(test));
}

export function outlookOf(members: Standing[], combine: Combine): Outlook {
  if (areEnough(members, combine, ({ state }) => state === 'ready')) return 'sound';
  const isComing = ({ state, error }: Standing): boolean =>
    state === 'ready' || (state === 'starting' && !hasBadLink(error));
  return areEnough(members, combine, isComing) ? 'starting' : 'down';
}

/** Such a link may open again and again, and never deliver. */
export function hasBadLink(error: unknown): boolean {
  return hasCode(error, 'link-silent', 'link-garbled');
}

export function stateAfter(error: Error): 'absent' | 'failed' {
  if (error instanceof FinalLoss) return 'failed';
  const isOutOfReach = hasCode(error, 'no-device', 'link-lost') || isWithheld(error);
  return isOutOfReach || hasBadLink(error) ? 'absent' : 'failed';
}

/** The error that ends the pool, now that `lost` is absent or has failed; undefined if it goes on. */
export function verdictAfterLoss(
  members: Standing[],
  lost: Standing,
  isFirstTry: boolean,
  { combine, wait, isServer }: Rules,
): Error | undefined {
  const error = lost.error!;
  // Just after a plug-in, udev and ModemManager withhold a port briefly. At the first try it lasts.
  const isAwaited = (member: Standing): boolean =>
    wait && !(member === lost && isFirstTry && isWithheld(error));
  // A member that comes back counts only once it delivers, or two bad links could take turns for ever.
  const mayDeliver = (member: Standing): boolean =>
    member.state !== 'failed' && (member.error === undefined || isAwaited(member));
  // A server goes on looking for every member that may come back.
  const hasHope = areEnough(
    members,
    combine,
    isServer ? ({ state }) => state !== 'failed' : mayDeliver,
  );
  if (lost.state === 'failed' && !isRandomnessFailure(error) && !(error instanceof FinalLoss)) {
    // A device that cannot do what was asked is the user's mistake at the start, and later a stranger.
    const isLate = hasCode(error, 'usage', 'unsupported') && (isServer || !isFirstTry);
    return isLate && hasHope ? undefined : error;
  }
  if (hasHope || isServer) return undefined;
  return members.map((member) => member.error).find(isRandomnessFailure) ?? error;
}

function isWithheld(error: Error): boolean {
  return hasCode(error, 'busy', 'no-permission', 'native-module');
}
