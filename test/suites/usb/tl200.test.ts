import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { describePath, digestOf, guestWithSocket } from './rig/paths.js';
import { wiredEmulator } from './rig/wired-emulator.js';

describePath('a TL200 through ftdi_sio');
describePath('a TL200 over direct USB');

describe("QEMU's own FTDI chip, whose strings name no generator", () => {
  const rig = guestWithSocket((folder) => [
    ...['-chardev', `socket,id=ftdi,path=${join(folder, 'ftdi')},server=on,wait=off`],
    ...['-device', 'usb-serial,chardev=ftdi,bus=xhci.0'],
  ]);

  test('receives not one byte until it is named, and is not captured by our rules', async () => {
    const { run, until } = rig.guest;
    await rig.startUdev();
    const line = connect(join(rig.folder, 'ftdi')).on('error', () => undefined);
    const emulator = wiredEmulator('tl200', {}, (bytes) => line.write(bytes));
    await once(line.on('data', emulator.receive), 'connect');
    await until('[ -e /dev/ttyUSB0 ]');

    expect((await run('getrnd list')).text).toMatch(/ttyUSB0 +unidentified/);
    for (const command of ['doctor', 'download -n 1', 'download -n 1 --all']) {
      expect((await run(`getrnd ${command}`)).code).toBe(3);
    }
    expect(emulator.heard).toBe('');
    expect((await run('udevadm settle; stat -c %a:%g /dev/ttyUSB0')).text).toBe('600:0\n');

    for (const device of ['0', 'usb:1-2']) {
      const before = emulator.replies.length;
      const { stderr } = await run(
        `getrnd download -d ${device} -n 60000 -o out --force && sha256sum out >&2`,
      );
      expect(stderr).toContain(digestOf(emulator.replies.slice(before + 1), 60_000));
    }
    await until('[ -e /dev/ttyUSB0 ]');
  });
});
