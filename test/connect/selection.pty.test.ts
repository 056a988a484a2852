import { rmSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, onTestFinished, vi } from 'vitest';
import { usbSerialAt } from '../../src/diagnosis/doctor/udev-rules.js';
import { doctor, listDevices, openDevice, openDevices, udevRules } from '../../src/index.js';
import { poolSettings } from '../../src/cli/run/devices.js';
import { openPool } from '../../src/connect/open-pool.js';
import { resolveSettings } from '../../src/connect/settings.js';
import { hardwareReport } from '../../src/diagnosis/hardware-report.js';
import { locate } from '../../src/discovery/locate.js';
import { addToSysfs } from '../helpers/fake-sysfs.js';
import { fakeUsbDevice } from '../helpers/fake-usb.js';
import { bareEmulator } from '../helpers/in-process.js';
import { until } from '../helpers/run.js';
import { test } from '../helpers/test.js';

// The sysfs reader is real, on a tree that the test lays out, whatever the platform.
const host = vi.hoisted(() => ({ root: '', usb: [] }));
vi.mock('usb', () => ({ usb: { getDevices: async () => host.usb } }));
vi.mock('../../src/discovery/sysfs.js', async (original) => {
  const { readSysfs } = await original();
  return { readSysfs: () => readSysfs(host.root) };
});
vi.mock('../../src/discovery/port-listing.js', async () => ({
  readPortListing: (await import('../../src/discovery/sysfs.js')).readSysfs,
}));

const silent = { onNotice() {} };

async function infoOf(options = {}) {
  const device = await openDevice({ ...silent, ...options });
  await device.close();
  return device.info;
}

describe('on a host with a stranger, a TL200 and a SwiftRNG', () => {
  async function plugAll(folder: string, plug) {
    const [stranger, tl, swift] = [
      await plug('tl100'),
      await plug('tl200'),
      await plug('swiftrng'),
    ];
    const ftdi = { ids: '0403:6001', driver: 'ftdi_sio' };
    host.root = folder;
    addToSysfs(folder, '1-1', {
      ...ftdi,
      product: 'UART',
      serial: 'A\x1b1',
      tty: ['ttyUSB0', stranger.path],
    });
    addToSysfs(folder, '1-2', {
      ...ftdi,
      product: 'TL200',
      serial: 'FT42',
      tty: ['ttyUSB1', tl.path],
    });
    addToSysfs(folder, '1-10', {
      ids: '3975:0001',
      product: 'SwiftRNG',
      driver: 'cdc_acm',
      tty: ['ttyACM0', swift.path],
    });
    addToSysfs(folder, '2-1', { ids: '046d:c077', product: 'Mouse' });
    return stranger;
  }

  test('every way of choosing works, and the stranger gets no byte', async ({ folder, plug }) => {
    const stranger = await plugAll(folder, plug);
    const listed = await listDevices(silent);
    expect(listed).toMatchObject([
      { number: 0, model: 'TL200', state: 'ready', port: `${folder}/dev/ttyUSB1` },
      { number: 1, model: 'SwiftRNG', state: 'ready', port: `${folder}/dev/ttyACM0` },
      { number: 2, model: null, state: 'unidentified', serial: 'A\\x1b1' },
    ]);
    for (const device of [undefined, 0, 'ft42'])
      expect((await infoOf({ device })).model).toBe('TL200');
    for (const device of ['1', listed[1].serial, listed[1].port, 'usb:1-10']) {
      expect((await infoOf({ device })).model).toBe('SwiftRNG');
    }
    for (const device of [3, 'NOSUCHSERIAL', 'usb:2-1']) {
      await expect(infoOf({ device })).rejects.toMatchObject({ code: 'no-device' });
    }
    expect(stranger.letters()).toBe('');
  });

  test('a job that changes a device refuses to guess', async ({ folder, plug }) => {
    await plugAll(folder, plug);
    for (const options of [{ onlyDevice: true }, { profile: 3 }]) {
      await expect(infoOf(options)).rejects.toMatchObject({ code: 'usage' });
    }
    expect((await infoOf({ device: 1, profile: 3 })).model).toBe('SwiftRNG');
  });

  test('"all" takes the generators, and two names of one are refused', async ({ folder, plug }) => {
    const stranger = await plugAll(folder, plug);
    const { serial } = await infoOf({ device: 1 });
    for (const [flags, count] of [
      [{ all: true }, 2],
      [{ upTo: 1 }, 1],
      [{ upTo: 9 }, 2],
    ] as const) {
      const pool = await openPool(await poolSettings(flags, { reporter: { notify() {} } }));
      await pool.close();
      expect(pool.slots).toHaveLength(count);
    }
    for (const devices of [
      [0, 'FT42'],
      [1, 'usb:1-10'],
      [1, serial],
    ]) {
      const reading = async () => {
        const group = await openDevices({ ...silent, devices });
        await group.read(2 ** 28).finally(group.close);
      };
      await expect(reading()).rejects.toMatchObject({ code: 'usage' });
    }
    expect(stranger.letters()).toBe('');
  });

  test('a device is found again on another port, and not in a stranger on its old one', async ({
    folder,
    plug,
  }) => {
    const [first, second, stranger] = [
      await plug('tl200', '--serial', 'A'),
      await plug('tl200', '--serial', 'A'),
      await plug('tl200'),
    ];
    const tl = { ids: '0403:6001', driver: 'ftdi_sio', product: 'TL200', serial: 'FT42' };
    addToSysfs((host.root = folder), '1-1', { ...tl, tty: ['ttyUSB0', first.path] });
    const group = await openDevices({ ...silent, devices: [`${folder}/dev/ttyUSB0`], wait: true });
    await group.read(1);
    first.unplug();
    for (const part of ['sys', 'dev']) rmSync(`${folder}/${part}`, { recursive: true });
    addToSysfs(folder, '1-1', {
      ...tl,
      product: 'UART',
      serial: 'X',
      tty: ['ttyUSB0', stranger.path],
    });
    addToSysfs(folder, '1-2', { ...tl, tty: ['ttyUSB1', second.path] });
    await group.read(300_000);
    await group.close();
    expect([group.members[0].info.port, stranger.letters()]).toEqual([`${folder}/dev/ttyUSB1`, '']);
  });

  test('"all" with "wait" takes a generator that comes later, and never the stranger', async ({
    folder,
    plug,
  }) => {
    const stranger = await plugAll(folder, plug);
    const group = await openDevices({ ...silent, all: true, wait: true });
    const [late, broken] = [await plug('swiftrng-z'), await plug('swiftrng-z', '--fault', 'hum')];
    for (const [index, { path }] of [late, broken].entries())
      addToSysfs(folder, `3-${index}`, {
        ids: '3975:0001',
        driver: 'cdc_acm',
        tty: [`ttyACM${index + 5}`, path],
      });
    const states = () => group.members.map(({ state }) => state).sort();
    await until(
      async () => (await group.read(100_000), states().join() === 'failed,ready,ready,ready'),
    );
    await delay(2500);
    const found = states();
    await group.close();
    expect([found.length, stranger.letters(), broken.letters()]).toEqual([
      4,
      '',
      expect.stringMatching(/^mvsx+(mvs)?$/),
    ]);
  });

  test('the stranger is asked when it is named or probed', async ({ folder, plug }) => {
    await plugAll(folder, plug);
    expect((await infoOf({ device: 2 })).model).toBe('TL100');
    expect((await listDevices({ ...silent, probe: true }))[2]).toMatchObject({ state: 'ready' });
  });

  test('busy devices are passed over, but never for the stranger', async ({ folder, plug }) => {
    const stranger = await plugAll(folder, plug);
    const held = [await openDevice(silent), await openDevice(silent)];
    expect(held.map(({ info }) => info.model)).toEqual(['TL200', 'SwiftRNG']);
    await expect(infoOf()).rejects.toMatchObject({ code: 'busy' });
    const states = (await listDevices(silent)).map(({ state }) => state);
    expect([states, stranger.letters()]).toEqual([['busy', 'busy', 'unidentified'], '']);
    await Promise.all(held.map((device) => device.close()));
  });
});

test('a host with no USB has no devices', async ({ folder }) => {
  host.root = folder;
  expect(await listDevices()).toEqual([]);
  await expect(infoOf()).rejects.toMatchObject({ code: 'no-device' });
});

function plugUsb(link: 'bulk' | 'ftdi', model: string) {
  const usb = fakeUsbDevice(link, (bytes) => receive(bytes));
  const receive = bareEmulator(model, usb.write);
  host.usb = [usb.device];
  return usb;
}

test('a bulk SwiftRNG gives the bytes that it gives in process', async ({ folder }) => {
  plugUsb('bulk', 'swiftrng');
  addToSysfs((host.root = folder), '1-4.2', { ids: '1fc9:8110', product: 'SwiftRNG' });
  const devices = [
    await openDevice({ ...silent, mixSystem: false }),
    await openDevice({ ...silent, device: 'emulator:swiftrng,seed=1' }),
  ];
  const [overUsb, inProcess] = await Promise.all(devices.map((device) => device.read(100_000)));
  expect(devices[0].info).toMatchObject({ transport: 'usb-bulk', port: 'usb:1-4.2' });
  expect([overUsb.equals(inProcess), devices[0].stats.retries]).toEqual([true, 0]);
  await Promise.all(devices.map((device) => device.close()));
});

test('a TL that is silent on its serial port is tried over direct USB', async ({
  folder,
  plug,
}) => {
  const { calls } = plugUsb('ftdi', 'tl200');
  const { path } = await plug('tl200', '--fault', 'silence');
  const entry = { ids: '0403:6001', product: 'TL200', driver: 'ftdi_sio' };
  addToSysfs((host.root = folder), '1-4.2', { ...entry, tty: ['ttyUSB0', path] });
  expect(await infoOf()).toMatchObject({
    model: 'TL200',
    transport: 'ftdi-usb',
    chipId: 'A7B0D7D1',
  });
  expect(calls).toContain('attach');
});

function actAs(platform: string) {
  const real = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { value: platform });
  onTestFinished(() => void Object.defineProperty(process, 'platform', real));
}

test.for(['inherited', 'divisor 0'])(
  'on macOS, where a reset ends the handle, direct USB finds a TL at the rate "%s"',
  async (needs, { folder }) => {
    actAs('darwin');
    const { device, state } = plugUsb('ftdi', 'tl200');
    device.reset = async () => void (state.gone = true);
    state.needs = needs;
    addToSysfs((host.root = folder), '1-4.2', { ids: '0403:6001', product: 'TL200' });
    expect(await infoOf({ device: 'usb:1-4.2' })).toMatchObject({ model: 'TL200' });
  },
);

test.for([
  [2_500_000, 'divisor 1', ['no rate of 2,500,000 baud, and runs at 2,000,000']],
  [4_000_000, 'divisor 0', ['no rate of 4,000,000 baud, and runs at 3,000,000']],
  [921_600, 'divisor 32771', []],
] as const)(
  '--baud %i is "%s", and a rate that the chip lacks is announced',
  async ([baud, needs, warnings], { folder }) => {
    actAs('linux');
    plugUsb('ftdi', 'tl200').state.needs = needs;
    addToSysfs((host.root = folder), '1-4.2', { ids: '0403:6001', product: 'TL200' });
    const told = [];
    const onNotice = ({ kind, message }) => kind === 'warning' && told.push(message);
    await infoOf({ baud, onNotice });
    expect(told).toEqual(warnings.map((words) => expect.stringContaining(words)));
  },
);

test.for([
  [undefined, 'none'],
  [undefined, 'divisor 0'],
  [115_200, 'divisor 26'],
  [9600 * 4, 'divisor 49230'],
] as const)(
  'with --baud %s, direct USB finds a TL that needs the rate "%s"',
  async ([baud, needs], { folder }) => {
    actAs('linux');
    plugUsb('ftdi', 'tl200').state.needs = needs;
    addToSysfs((host.root = folder), '1-4.2', { ids: '0403:6001', product: 'TL200' });
    expect(await infoOf({ device: 'usb:1-4.2', baud })).toMatchObject({ model: 'TL200' });
  },
);

test("an owner of a TL with FTDI's strings is led to it", async ({ folder, plug }) => {
  const rig = await plug('tl200');
  const entry = {
    ids: '0403:6001',
    product: 'FT232R USB UART',
    serial: 'A5"*1',
    driver: 'ftdi_sio',
  };
  addToSysfs((host.root = folder), '1-1', { ...entry, tty: ['ttyUSB0', rig.path] });
  const port = `${folder}/dev/ttyUSB0`;
  const flag = expect.stringContaining(`"-d ${port}"`);
  await expect(openDevice(silent)).rejects.toMatchObject({ code: 'no-device', message: flag });
  for (const all of [true, false]) {
    const [told, stop] = [[], new AbortController()];
    const onNotice = ({ message }) => (told.push(message), stop.abort());
    await expect(openDevices({ all, wait: true, onNotice, signal: stop.signal })).rejects.toThrow();
    expect(told).toEqual([flag]);
  }
  expect(JSON.stringify(await doctor())).toMatch(/^(?!.*cable).*-d .*ttyUSB0/);
  expect(udevRules({ usbSerial: await usbSerialAt(port) })).toContain(
    'ATTRS{serial}=="A5??1", GROUP',
  );
  const usb = {
    ids: '0403:6001',
    manufacturer: null,
    product: entry.product,
    serial: entry.serial,
  };
  expect([await listDevices(silent), rig.letters()]).toMatchObject([
    [{ state: 'unidentified', usb }],
    '',
  ]);
  expect(await listDevices({ ...silent, device: port })).toMatchObject([{ state: 'ready', usb }]);
});

describe("beside other makers' generators", () => {
  async function plugAll(folder: string, plug, withOurs = true) {
    host.root = folder;
    const [oneRng, trueRng] = [await plug('onerng'), await plug('truerng')];
    const cdc = { driver: 'cdc_acm' };
    addToSysfs(folder, '1-1', { ...cdc, ids: '04d8:f5fe', tty: ['ttyACM0', trueRng.path] });
    addToSysfs(folder, '1-2', {
      ...cdc,
      ids: '1d50:6086',
      serial: '00',
      tty: ['ttyACM1', oneRng.path],
    });
    addToSysfs(folder, '1-3', { ids: '1d50:60c6' });
    if (!withOurs) return [oneRng, trueRng];
    addToSysfs(folder, '1-4', { ids: '0403:6001', product: 'UART' });
    const { path } = await plug('swiftrng');
    addToSysfs(folder, '1-5', { ...cdc, ids: '3975:0001', tty: ['ttyACM2', path] });
    return [oneRng, trueRng];
  }
  const modelsOf = async (options) => {
    const group = await openDevices({ ...silent, ...options });
    await until(() => group.members.every(({ state, info }) => info || state === 'absent'));
    await group.close();
    return group.members.flatMap(({ info }) => info?.model ?? []);
  };

  test("TectroLabs' units keep their numbers, the first choice and --all", async ({
    folder,
    plug,
  }) => {
    const others = await plugAll(folder, plug);
    expect(await listDevices(silent)).toMatchObject([
      { number: 0, model: 'SwiftRNG' },
      { number: 1, state: 'unidentified' },
      { number: 2, model: 'TrueRNG', state: 'ready' },
      { number: 3, model: 'OneRNG', serial: null, state: 'ready' },
      { number: 4, model: 'ChaosKey', problem: expect.stringContaining('module chaoskey') },
    ]);
    expect(await modelsOf({ all: true })).toEqual(['SwiftRNG']);
    const ours = await openDevice({ ...silent, onlyDevice: true });
    expect(ours.info.model).toBe('SwiftRNG');
    await expect(infoOf()).rejects.toMatchObject({ code: 'busy' });
    await ours.close();
    expect(others.flatMap((rig) => rig.commands())).toEqual([]);
    expect(await modelsOf({ all: true, anyMaker: true })).toEqual([
      'SwiftRNG',
      'TrueRNG',
      'OneRNG',
    ]);
  });

  test('alone, one is chosen by default, by number or by port, but never by the flags of swrng', async ({
    folder,
    plug,
  }) => {
    const [, trueRng] = await plugAll(folder, plug, false);
    for (const device of [undefined, 0, trueRng.path, 'usb:1-1'])
      expect((await infoOf({ device })).model).toBe('TrueRNG');
    await expect(modelsOf({ all: true })).rejects.toThrow('--any-maker');
    for (const device of [undefined, ['0']]) {
      const context = { reporter: { notify() {} } };
      const settings = poolSettings({ asSwrng: true, device }, context);
      await expect(openPool(settings)).rejects.toMatchObject({ code: 'no-device' });
    }
    expect([await listDevices({ anyMaker: false }), trueRng.commands()]).toEqual([[], []]);
    expect(await doctor()).toMatchObject({ usable: true });
  });

  test('one with no serial number is waited for, and found in another socket', async ({
    folder,
    plug,
  }) => {
    const [, trueRng] = await plugAll(folder, plug, false);
    const device = await openDevice({ ...silent, wait: true });
    await device.read(1);
    trueRng.unplug();
    rmSync(`${folder}/sys/bus/usb/devices/1-1`, { recursive: true });
    addToSysfs(folder, '2-1', {
      driver: 'cdc_acm',
      ids: '04d8:f5fe',
      tty: ['ttyACM5', (await plug('truerng')).path],
    });
    await device.read(1e6).finally(device.close);
    expect(device.info.port).toBe(`${folder}/dev/ttyACM5`);
  });
});

test('an FTDI chip with other ids is in the hardware report, and opens when it is named', async ({
  folder,
}) => {
  addToSysfs((host.root = folder), '1-4.2', { ids: '0403:6015', product: 'UART' });
  expect(await listDevices(silent)).toEqual([]);
  expect(await locate('usb:1-4.2')).toMatchObject({ kind: 'usb', candidate: { link: 'ftdi' } });
  const report = await hardwareReport(resolveSettings({ ...silent, probe: true }), () => undefined);
  expect(report.candidates.result).toMatchObject([{ ids: '0403:6015', identified: false }]);
  expect(report.units).toMatchObject([{ name: 'No device' }]);
});

test('an AlphaRNG is listed as a product that getrnd does not drive, and gets no byte', async ({
  folder,
  plug,
}) => {
  const alpha = await plug('swiftrng');
  addToSysfs((host.root = folder), '1-1', {
    ids: '3975:0005',
    driver: 'cdc_acm',
    tty: ['ttyACM0', alpha.path],
  });
  expect(await listDevices({ ...silent, probe: true })).toMatchObject([
    { state: 'unidentified', problem: expect.stringMatching(/AlphaRNG.*does not drive/) },
  ]);
  await expect(infoOf({ probe: true })).rejects.toMatchObject({ code: 'no-device' });
  expect(alpha.letters()).toBe('');
});
