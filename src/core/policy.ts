import { isRandomnessFailure } from '../entropy/health/failures.js';
import { hasCode, type GetrndError } from '../support/errors.js';
import { FinalLoss } from '../support/link-errors.js';
import type { Notify } from '../support/notice.js';

// Pure functions that decide, from the state of each device, whether a pool serves, waits or stops.

export type Combine = 'interleave' | 'xor';

export interface PoolSettings {
  combine: Combine;
  /** Whether to wait for an absent device, in place of giving up. */
  wait: boolean;
  /** Whether a lost device is looked for again. If so, its new bytes are compared with its old ones. */
  keepsLooking: boolean;
  notify: Notify;
  /** The user's choice on mixing the system's generator in. By default, keys and draws mix it. */
  mixSystem?: boolean | undefined;
}

export interface SlotState {
  /**
   * An `absent` device is looked for every second. A `failed` one is given up. It has failed a test,
   * or cannot do what was asked, or cannot be opened again (a `FinalLoss`, such as the end of stdin).
   */
  state: 'starting' | 'ready' | 'absent' | 'failed';
  /** Why the device was last lost. It is cleared when the device gives checked bytes again. */
  lastLoss?: Error | undefined;
}

/** `sound`: readers get bytes. `starting`: a device is being opened or tested. `down`: neither. */
export type Availability = 'sound' | 'starting' | 'down';

/** Says whether enough slots pass `test`: any one, or under xor all of them. */
export function areEnough<T>(slots: T[], combine: Combine, test: (slot: T) => boolean): boolean {
  return slots.some(test) && (combine !== 'xor' || slots.every(test));
}

export function availabilityOf(slots: SlotState[], combine: Combine): Availability {
  if (areEnough(slots, combine, ({ state }) => state === 'ready')) return 'sound';
  const isOnItsWay = ({ state, lastLoss }: SlotState): boolean =>
    state === 'ready' || (state === 'starting' && !hasBadLink(lastLoss));
  return areEnough(slots, combine, isOnItsWay) ? 'starting' : 'down';
}

/** A silent or garbled link may open again and again and never deliver, so nobody waits for it. */
export function hasBadLink(loss: unknown): loss is GetrndError {
  return hasCode(loss, 'link-silent', 'link-garbled');
}

export function stateAfter(loss: Error): 'absent' | 'failed' {
  if (loss instanceof FinalLoss) return 'failed';
  const isOutOfReach = hasCode(loss, 'no-device', 'link-lost') || isAccessDenied(loss);
  return isOutOfReach || hasBadLink(loss) ? 'absent' : 'failed';
}

/** Returns the error that stops the pool, now that `lost` is absent or failed; undefined to go on. */
export function stopReasonAfterLoss(
  slots: SlotState[],
  lost: SlotState,
  isFirstTry: boolean,
  { combine, wait, isServer }: Pick<PoolSettings, 'combine' | 'wait'> & { isServer: boolean },
): Error | undefined {
  const loss = lost.lastLoss!;
  // After a plug-in, udev denies access for a moment. A denial at the first try is likely to last.
  const isAwaited = (slot: SlotState): boolean =>
    wait && !(slot === lost && isFirstTry && isAccessDenied(loss));
  // A reopened device counts only once it delivers. Otherwise two bad links could keep the pool alive for ever.
  const mayDeliver = (slot: SlotState): boolean =>
    slot.state !== 'failed' && (isServer || slot.lastLoss === undefined || isAwaited(slot));
  const canGoOn = areEnough(slots, combine, mayDeliver);

  const isDevicesFault = isRandomnessFailure(loss) || loss instanceof FinalLoss;
  if (lost.state === 'failed' && !isDevicesFault) {
    // An unsuitable device is a usage error at the start. In a server, or if it comes later, it is only dropped.
    const isDropped = hasCode(loss, 'usage', 'unsupported') && (isServer || !isFirstTry);
    return isDropped && canGoOn ? undefined : loss;
  }
  // A server stays up with no working device, so that its status can say why.
  if (canGoOn || isServer) return undefined;
  return slots.map(({ lastLoss }) => lastLoss).find(isRandomnessFailure) ?? loss;
}

function isAccessDenied(loss: Error): boolean {
  return hasCode(loss, 'busy', 'no-permission', 'native-module');
}
