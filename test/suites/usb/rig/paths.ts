import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { condition, noise } from '../../../helpers/reference.js';
import { until } from '../../../helpers/run.js';
import type { UsbIdentity } from './descriptors.js';
import { bootGuest, type Guest } from './guest.js';
import { usbSocket, type UsbSocket } from './usb-socket.js';

/** Seven cover each moment at which the test unplugs. */
const UNPLUGS = Number(process.env.UNPLUGS ?? 20);

const path = (
  model: string,
  link: UsbIdentity['link'],
  ids: string,
  transport: string,
  present: string,
) => ({
  model,
  identity: { link, ids, product: link === 'ftdi' ? 'TL200' : 'SwiftRNG', serial: 'USBSERIAL' },
  transport,
  /** True in the guest while the device can be opened. */
  present: `ls ${present} >/dev/null 2>&1`,
  select: transport === 'ftdi-usb' ? '-d usb:1-1' : '',
});

export const PATHS = {
  'a TL200 through ftdi_sio': path('tl200', 'ftdi', '0403:6001', 'serial', '/dev/ttyUSB*'),
  'a TL200 over direct USB': path('tl200', 'ftdi', '0403:6001', 'ftdi-usb', '/dev/ttyUSB*'),
  'a SwiftRNG as 1fc9:8111': path('swiftrng', 'cdc', '1fc9:8111', 'serial', '/dev/ttyACM*'),
  'a SwiftRNG as 3975:0001': path('swiftrng', 'cdc', '3975:0001', 'serial', '/dev/ttyACM*'),
  'a bulk SwiftRNG': path(
    'swiftrng',
    'bulk',
    '1fc9:8110',
    'usb-bulk',
    '/sys/bus/usb/devices/1-1:1.0/ep_81',
  ),
};

const unit = (model: string, link: string, ids: string, present: string) => ({
  model,
  identity: { link, ids, product: model, serial: 'EMULATOR1' },
  present: `ls ${present} >/dev/null 2>&1`,
});
export const TRUERNG = unit('truerng', 'cdc', '04d8:f5fe', '/dev/ttyACM*');
export const PRO = unit('truerngpro', 'cdc', '04d8:ebb5', '/dev/ttyACM*');
export const ONERNG = unit('onerng', 'cdc', '1d50:6086', '/dev/ttyACM*');
export const CHAOSKEY = unit('truerng', 'chaoskey', '1d50:60c6', '/dev/chaoskey0');

export type Path = (typeof PATHS)[keyof typeof PATHS];

export const digestOf = (replies: Buffer[], bytes: number) =>
  createHash('sha256')
    .update(condition('sha256', Buffer.concat(replies), 6).subarray(0, bytes))
    .digest('hex');

/** A guest for the tests of one `describe`, with a USB socket at 1-1. */
export function guestWithSocket(
  moreDevices: (folder: string) => string[] | Promise<string[]> = () => [],
  system = {},
) {
  const rig = {
    folder: '',
    guest: undefined as Guest,
    socket: undefined as UsbSocket,
    /** Debian's own rules are hidden, so that only ours are at work. */
    async startUdev() {
      const { code, stderr } = await rig.guest
        .run(`getrnd doctor --udev-rules > /etc/udev/rules.d/70-getrnd.rules &&
        mount -t tmpfs none /usr/lib/udev/rules.d && /usr/lib/systemd/systemd-udevd --daemon`);
      expect(code, stderr).toBe(0);
    },
    async unplug() {
      rig.socket.unplug();
      await rig.guest.until('[ ! -e /sys/bus/usb/devices/1-1 ]');
    },
    async plug({ model, identity, present }: Path, flags = {}) {
      await rig.unplug();
      const emulator = rig.socket.plug(model, identity, flags);
      await rig.guest.until(present);
      return emulator;
    },
  };
  beforeAll(async () => {
    rig.folder = mkdtempSync(join(tmpdir(), 'getrnd-usb-'));
    rig.socket = await usbSocket(join(rig.folder, 'usb'), 'socket');
    rig.guest = await bootGuest(
      [...rig.socket.qemuArguments, ...(await moreDevices(rig.folder))],
      system,
    );
  });
  afterAll(() => {
    rig.guest?.stop();
    rmSync(rig.folder, { recursive: true, force: true });
  });
  return rig;
}

/** What every way in must show. */
export function describePath(name: keyof typeof PATHS) {
  const path = PATHS[name];
  const { select, transport } = path;
  describe(name, () => {
    const rig = guestWithSocket();
    const run = (command: string) => rig.guest.run(command);

    test('is listed with no udev, is chosen by number and serial, and downloads exactly', async () => {
      const emulator = await rig.plug(path, { serial: 'OWN' });
      const listed = JSON.parse((await run('getrnd list --json')).text);
      expect(listed).toMatchObject([{ number: 0, serial: 'EMULATOROWN', state: 'ready' }]);
      for (const device of ['0', 'EMULATOROWN']) {
        expect((await run(`getrnd serial -d ${device}`)).text).toBe('EMULATOROWN\n');
      }
      const { text, stderr } = await run(
        `getrnd download ${select} -n 300001 -o out --force --json && sha256sum out >&2`,
      );
      expect(JSON.parse(text)).toMatchObject({ retries: 0, devices: [{ info: { transport } }] });
      expect(stderr).toContain(digestOf(emulator.replies.slice(1), 300_001));
      await rig.guest.until(path.present);
    });

    test('drops the reply that a killed process left on its way', async () => {
      const emulator = await rig.plug(path);
      // An earlier process has turned the port's echo off. A new port would echo the reply to the device.
      expect((await run(`getrnd model ${select}`)).code).toBe(0);
      await rig.guest.until(path.present);
      emulator.sendUnasked(Buffer.concat([noise(16_000), Buffer.of(0)]));
      const { code, text, stderr } = await run(
        `getrnd download ${select} -n 20000 -o out --force --json && sha256sum out >&2`,
      );
      expect(code, stderr).toBe(0);
      expect(JSON.parse(text), stderr).toMatchObject({ alarms: 0, retries: 0 });
      // The stale reply comes first, and the start-up test uses up the next.
      expect(stderr).toContain(digestOf(emulator.replies.slice(2), 20_000));
      await rig.guest.until(path.present);
    });

    test('is busy for a second process, and free again after Ctrl-C', async () => {
      const emulator = await rig.plug(path);
      // A reader that takes nothing leaves the guest's one processor to the others.
      const first = run(
        `mkfifo stall; echo $$ > pid; exec getrnd download ${select} -n 1GB 1<>stall`,
      );
      await until(() => emulator.replies.length > 2, 60_000);
      for (const second of transport === 'usb-bulk' ? [''] : ['', '-d usb:1-1']) {
        expect(await run(`getrnd model ${second}`)).toMatchObject({
          code: 3,
          stderr: expect.stringContaining('busy'),
        });
      }
      await run('kill -INT $(cat pid)');
      expect((await first).code).toBe(130);
      await rig.guest.until(path.present);
    });

    test(`ends each of ${UNPLUGS} unplugs in exit 4 within 5 s`, async () => {
      let slowestMs = 0;
      for (let round = 0; round < UNPLUGS; round++) {
        const emulator = await rig.plug(path);
        const download = run(`getrnd download ${select} --condition none > /dev/null`);
        await until(() => emulator.replies.length > round % 7, 60_000);
        const unpluggedMs = performance.now();
        rig.socket.unplug();
        // "Unplugged" and not "silent": it was seen as an event, not waited or spun out.
        expect(await download).toMatchObject({
          code: 4,
          stderr: expect.stringMatching(/error: .*unplugged/),
        });
        slowestMs = Math.max(slowestMs, performance.now() - unpluggedMs);
      }
      console.log(`${name}: the slowest exit came ${Math.round(slowestMs)} ms after its unplug`);
      expect(slowestMs).toBeLessThan(5000);
    });

    test('refuses a user, until our udev rules let the group in', async () => {
      await rig.plug(path);
      const as = (user: string, command: string) =>
        run(`su ${user} -c 'PATH=/bin:/node getrnd ${command} ${select}'`);
      const denied = { code: 3, stderr: expect.stringContaining('permission denied') };
      expect(await as('owner', 'model')).toMatchObject(denied);
      expect(await as('owner', 'doctor')).toMatchObject({
        code: 3,
        text: expect.stringMatching(/no permission.*\n.*--udev-rules/),
      });

      await rig.startUdev();
      await rig.plug(path);
      await run('udevadm settle');
      expect((await as('owner', 'model')).code).toBe(0);
      expect(await as('other', 'doctor')).toMatchObject({
        code: 3,
        text: expect.stringContaining('usermod -aG dialout other'),
      });
      expect((await run('grep -l ID_MM_DEVICE_IGNORE=1 /run/udev/data/c*')).code).toBe(0);
    });
  });
}
