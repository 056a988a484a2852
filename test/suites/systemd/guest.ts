import { setTimeout as delay } from 'node:timers/promises';
import { beforeAll, expect } from 'vitest';
import { until } from '../../helpers/run.js';
import { guestWithSocket } from '../usb/rig/paths.js';

/** A guest that has booted into systemd, for the tests of one `describe`. */
export function systemdGuest(moreDevices?: Parameters<typeof guestWithSocket>[0]) {
  const rig = guestWithSocket(moreDevices, { systemd: true });
  beforeAll(() =>
    until(
      async () =>
        /running|degraded/.test((await rig.guest.run('systemctl is-system-running --wait')).text),
      200_000,
    ),
  );
  /** As root. It must succeed. */
  const run = async (command: string) => {
    const { code, text, stderr } = await rig.guest.run(`set -e\n${command}`);
    const log = code === 0 ? '' : (await rig.guest.run('journalctl -n 30')).text;
    expect(code, `${command}\n${text}${stderr}${log}`).toBe(0);
    return text;
  };
  const shown = async (property: string) =>
    (await run(`systemctl show -P ${property} getrnd`)).trim();
  const says = (pattern: RegExp) =>
    until(async () => {
      if (pattern.test(await shown('StatusText'))) return true;
      await delay(1000); // Each look takes the guest's one processor from the service.
    }, 120_000).catch(async () => {
      throw new Error(`never ${pattern}:\n${await run('journalctl -n 30 -u getrnd')}`);
    });
  /** As a user who is in one more group. */
  const as = (group: string, command: string) =>
    rig.guest.run(`/usr/bin/setpriv --reuid other --regid other --groups ${group} ${command}`);
  return { rig, run, shown, says, as };
}
