import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { condition } from '../../helpers/reference.js';
import { PATHS } from '../usb/rig/paths.js';
import { usbSocket } from '../usb/rig/usb-socket.js';
import { blocksOf } from '../../helpers/manual.js';
import { systemdGuest } from './guest.js';

const SWIFTRNG = PATHS['a SwiftRNG as 1fc9:8111'];

const recipe = (heading: string) => blocksOf('serve', 'sh', heading);

describe('the npm package under systemd', () => {
  let second;
  const { rig, run, shown, says, as } = systemdGuest(
    async (folder) => (second = await usbSocket(join(folder, 'usb2'), 'second')).qemuArguments,
  );
  /** Says whether bytes are the device's hash alone, with the system's generator left out. */
  const isUnmixed = ({ replies }, hex: string) =>
    condition('full-entropy', Buffer.concat(replies.slice(1)), 6).includes(
      Buffer.from(hex.trim(), 'hex'),
    );
  const HEX = "curl -sf 'http://localhost:8642/v1/bytes?n=32&format=hex'";
  const [[install], [, use]] = [recipe('The service from the npm package'), recipe('One host')];

  test('the recipe starts the service, which waits, and takes a device that is plugged in', async () => {
    await run(install);
    expect([await shown('ActiveState'), await shown('StatusText')]).toEqual([
      'active',
      'Waiting for a device',
    ]);
    const emulator = await rig.plug(SWIFTRNG, { serial: 'A' });
    await says(/^Serving; SwiftRNG EMULATORA ready$/);
    const [hex, ...status] = (await run(use)).split('\n');
    expect([hex.length, isUnmixed(emulator, hex), status.join()]).toEqual([
      64,
      false,
      expect.stringContaining('healthy'),
    ]);
  });

  test('the group may read the FIFO, but not write it; others may do neither', async () => {
    expect((await as('getrnd', 'head -c 8 /run/getrnd/fifo')).code).toBe(0);
    expect((await as('getrnd', 'socat -t 2 - unix:/run/getrnd/egd')).code).toBe(0);
    for (const [group, command] of [
      ['getrnd', 'tee /run/getrnd/fifo'],
      ['other', 'head -c 8 /run/getrnd/fifo'],
      ['other', 'socat - unix:/run/getrnd/egd'],
    ]) {
      expect((await as(group, command)).stderr).toContain('Permission denied');
    }
  });

  test('a replacement is taken, and a second device beside it, with no restart', async () => {
    const pid = await shown('MainPID');
    const replacement = await rig.plug(SWIFTRNG, { serial: 'B' });
    await says(/EMULATORA absent; SwiftRNG EMULATORB ready$/);
    // More than the service keeps ready, so the new unit must have been asked for it.
    expect(await run("curl -sf 'localhost:8642/v1/bytes?n=400kB' | wc -c")).toBe('400000\n');
    expect(Buffer.concat(replacement.replies).length).toBeGreaterThan((400_000 * 54) / 32);
    second.plug('swiftrng', PATHS['a bulk SwiftRNG'].identity, { serial: 'C' });
    await says(/EMULATORB ready; SwiftRNG EMULATORC ready$/);
    // Nobody reads, and direct USB has no event for this.
    second.unplug();
    await says(/EMULATORC absent$/);
    expect(await shown('MainPID')).toBe(pid);
  });

  test('it is back after SIGKILL', async () => {
    await run('systemctl kill -s KILL getrnd');
    await says(/^Serving; SwiftRNG EMULATORB ready$/);
    expect([await shown('NRestarts'), await run(HEX)]).toEqual([
      '1',
      expect.stringMatching(/^\w{64}\n$/),
    ]);
  });

  test('the recipe works where the serial group is uucp', async () => {
    await run('systemctl disable --now getrnd; userdel getrnd; groupdel getrnd; groupdel dialout');
    await run(install);
    await says(/^Serving/);
    expect(await run('stat -c %G /dev/ttyACM*')).toBe('uucp\n');
  });

  test('the recipe for /dev/tlrandom gives it to the group', async () => {
    await run(recipe('/dev/tlrandom from the service')[0]);
    await says(/^Serving/);
    await run('udevadm settle');
    const read = 'dd if=/dev/tlrandom of=/dev/null bs=100000 count=2';
    expect((await as('getrnd', read)).stderr).toContain('2+0 records in');
    expect((await as('other', read)).stderr).toContain('Permission denied');
    await run('systemctl stop getrnd; [ ! -e /dev/tlrandom ]');
  });
});
