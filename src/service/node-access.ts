import { chmodSync, chownSync, lstatSync } from 'node:fs';
import type { Notify } from '../support/notice.js';
import { unlessGone, unlessSystemError } from '../support/system-files.js';

const READ_BITS = 0o444;
/** What the udev of RHEL 8, and eudev, make of a new node that no rule names. */
const UDEV_DEFAULT = { uid: 0, mode: 0o600 };
const LOOK_MS = 250;
/** Three seconds, in which a udev rule can give the mode. */
const PATIENT_LOOKS = 12;

/**
 * Gives a new device node its mode, and watches that it stays. The kernel makes the node root's, so a
 * server that is not root leaves this to a udev rule. Returns what ends the watch.
 */
export function keepAccess(path: string, mode: number, notify: Notify): () => void {
  const wanted = mode & READ_BITS;
  const set = (): void =>
    unlessSystemError(() => {
      chownSync(path, process.geteuid!(), process.getegid!());
      chmodSync(path, wanted);
    });
  let isRestored = false;
  let wrongLooks = 0;
  const look = (): void => {
    const stats = unlessGone(() => lstatSync(path));
    if (stats === undefined || (stats.mode & READ_BITS) === wanted) return;
    const now = stats.mode & 0o777;
    // Only once: after that, it is an administrator who wants it so.
    if (!isRestored && stats.uid === UDEV_DEFAULT.uid && now === UDEV_DEFAULT.mode) {
      isRestored = true;
      return set();
    }
    wrongLooks++;
    if (wrongLooks < PATIENT_LOOKS) return;
    clearInterval(timer);
    const message = `${path} has mode ${now.toString(8)}; only root or a udev rule can give it its --mode`;
    notify({ kind: 'warning', message });
  };
  set();
  const timer = setInterval(look, LOOK_MS).unref();
  return () => clearInterval(timer);
}
