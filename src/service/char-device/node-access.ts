import { chmodSync, chownSync, lstatSync } from 'node:fs';
import type { Notify } from '../../support/notice.js';
import { unlessGone, unlessSystemError } from '../../support/system-files.js';

const READ_BITS = 0o444;
/** The owner and mode to which RHEL 8's udev, and eudev, reset a new node that no rule names. */
const UDEV_DEFAULT = { uid: 0, mode: 0o600 };
const POLL_MS = 250;
/** A udev rule may yet set the mode, so a wrong one is reported only after three seconds. */
const POLLS_BEFORE_WARNING = 12;

/**
 * Sets a new device node's mode, and watches that it stays. The node starts as root's, so a server
 * that is not root needs a udev rule for this. Returns a function that ends the watch.
 */
export function keepAccess(path: string, mode: number, notify: Notify): () => void {
  const wanted = mode & READ_BITS;
  const set = (): void =>
    unlessSystemError(() => {
      chownSync(path, process.geteuid!(), process.getegid!());
      chmodSync(path, wanted);
    });
  let isRestored = false;
  let wrongPolls = 0;
  const poll = (): void => {
    const stats = unlessGone(() => lstatSync(path));
    if (stats === undefined || (stats.mode & READ_BITS) === wanted) return;
    const now = stats.mode & 0o777;
    // Undo udev's reset only once. A second change is an administrator's choice.
    if (!isRestored && stats.uid === UDEV_DEFAULT.uid && now === UDEV_DEFAULT.mode) {
      isRestored = true;
      return set();
    }
    wrongPolls++;
    if (wrongPolls < POLLS_BEFORE_WARNING) return;
    clearInterval(timer);
    const message = `${path} has mode ${now.toString(8)}; only root or a udev rule can give it its --mode`;
    notify({ kind: 'warning', message });
  };
  set();
  const timer = setInterval(poll, POLL_MS).unref();
  return () => clearInterval(timer);
}
