import { execFileSync, spawn } from 'node:child_process';
import { closeSync, constants, existsSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { keystream } from '../../../src/emulator/noise.js';
import { noise } from '../../helpers/reference.js';
import { until } from '../../helpers/run.js';
import { CHAOSKEY, guestWithSocket, ONERNG, PRO, TRUERNG } from './rig/paths.js';

const CURRENT = '/sys/class/misc/hw_random/rng_current';
const said = (text: string) => expect.stringContaining(text);

describe("other makers' generators", () => {
  const hostNoise = noise(600_000);
  let [fifo, fed, tpm] = [0, 0, undefined];
  const feeder = setInterval(() => {
    try {
      if (fifo) fed += writeSync(fifo, hostNoise.subarray(fed));
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
    }
  }, 20);
  afterAll(() => (clearInterval(feeder), closeSync(fifo), tpm?.kill()));
  const rig = guestWithSocket(async (folder) => {
    const [path, socket] = [join(folder, 'fifo'), join(folder, 'tpm')];
    execFileSync('mkfifo', [path]);
    fifo = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
    tpm = spawn('swtpm', [
      'socket',
      '--tpm2',
      '--tpmstate',
      `dir=${folder}`,
      '--ctrl',
      `type=unixio,path=${socket}`,
    ]);
    await until(() => existsSync(socket));
    return `-object rng-random,id=rng,filename=${path} -device virtio-rng-pci,rng=rng
      -chardev socket,id=tpm,path=${socket} -tpmdev emulator,id=tpm,chardev=tpm -device tpm-tis,tpmdev=tpm`.split(
      /\s+/,
    );
  });
  const run = (command: string) => rig.guest.run(command);
  const download = 'getrnd download -n 100kB -o file.bin --force --json';

  test('/dev/hwrng is offered, and used only when named', async () => {
    await run(`echo virtio_rng.0 > ${CURRENT}`);
    const { code, text, stderr } = await run('getrnd list; getrnd seed');
    expect([code, text, stderr]).toEqual([3, '', said('"-d /dev/hwrng"')]);
  });

  test("virtio-rng's bytes come through, with a warning, and are not fed back", async () => {
    const { text, stderr } = await run(
      'getrnd download -d /dev/hwrng -n 100kB --condition none -o out --force && base64 out',
    );
    const words = Buffer.from(text, 'base64')
      .toString('latin1')
      .match(/[^]{8}/g);
    // The kernel takes some bytes itself, which cuts a few words.
    const places = words
      .filter((_, at) => at % 10 === 0)
      .map((word) => hostNoise.indexOf(word, 0, 'latin1'));
    const found = places.filter((at) => at >= 0);
    expect([found.length > 1200, new Set(found).size, stderr]).toEqual([
      true,
      found.length,
      said('software randomness'),
    ]);
    expect(await run('getrnd feed --once -d /dev/hwrng')).toMatchObject({
      code: 2,
      stderr: said('virtio'),
    });
  });

  test("a TPM's bytes are downloaded, until the kernel changes its generator", async () => {
    await run(`echo tpm-rng-0 > ${CURRENT}; rm -f file.bin*`);
    const downloading = run('getrnd download -d /dev/hwrng -o file.bin');
    await rig.guest.until('[ -s file.bin.partial ]');
    await run(`echo virtio_rng.0 > ${CURRENT}`);
    const { code, stderr } = await downloading;
    expect([code, stderr]).toEqual([4, said('changed from tpm-rng-0')]);
    // It is warned of, but not marked as emulated, which would keep it from the kernel.
    const record = await run('grep -h emulated file.bin.*');
    expect([stderr, record.text]).toEqual([
      said('in a virtual machine'),
      expect.stringMatching(/"emulated": ?false/),
    ]);
  });

  test('a read that blocks holds up no signal, and leaves no process', async () => {
    const downloading = run(
      'echo $$ > pid; exec getrnd download -d /dev/hwrng -n 1GB -o /dev/null',
    );
    await until(() => fed === hostNoise.length, 90_000);
    await rig.guest.until(
      'a=$(grep rchar /proc/$(pidof dd)/io) && usleep 500000 && grep -q "$a" /proc/$(pidof dd)/io',
    );
    await run('kill -INT $(cat pid)');
    expect((await downloading).code).toBe(130);
    await rig.guest.until("! ps -o stat,comm | grep -q '^[^Z].* dd$'");
  });

  test('a node with no generator behind it is exit 3', async () => {
    await run(
      'for name in /sys/bus/*/drivers/tpm_tis/*:*; do basename $name > $(dirname $name)/unbind; done; rmmod virtio_rng',
    );
    expect(await run('getrnd seed -d /dev/hwrng')).toMatchObject({
      code: 3,
      stderr: said('no generator behind it'),
    });
  });

  test('a ChaosKey is found and read, and its unplug is exit 4', async () => {
    const emulator = await rig.plug(CHAOSKEY, { seed: 'chaos' });
    const { text, stderr } = await run(download);
    expect(JSON.parse(text).devices, stderr).toMatchObject([
      { info: { model: 'ChaosKey', port: '/dev/chaoskey0' } },
    ]);
    const before = emulator.sent.length;
    const downloading = run('getrnd download -d /dev/chaoskey0 -o /dev/null');
    await until(() => emulator.sent.length > before + 20, 60_000);
    rig.socket.unplug();
    expect(await downloading).toMatchObject({ code: 4, stderr: said('unplugged') });
  });

  test('an Araneus Alea is not called a ChaosKey', async () => {
    await rig.plug({ ...CHAOSKEY, identity: { ...CHAOSKEY.identity, ids: '12d8:0001' } });
    expect((await run('getrnd model -d /dev/chaoskey0')).text).toBe('Araneus Alea\n');
  });

  test('a TrueRNG sends while DTR is set, is left out of --all, and is fed from with --any-maker', async () => {
    const emulator = await rig.plug(TRUERNG);
    expect(await run('getrnd download --all -n 1 -o /dev/null')).toMatchObject({
      code: 3,
      stderr: said('--any-maker'),
    });
    expect(emulator.sent).toHaveLength(0);
    // Linux sets DTR on a new port before any program can turn its echo off. The setting then lasts.
    await run('stty -F /dev/ttyACM0 raw -echo');
    await until(() => emulator.line.at(-1) === 'no DTR');
    [emulator.heard, emulator.line] = ['', []];
    expect(
      JSON.parse((await run('getrnd feed --once --all --any-maker --json')).text).credited,
    ).toBe(true);
    expect([emulator.heard, emulator.line.includes('DTR'), emulator.line.at(-1)]).toEqual([
      '',
      true,
      'no DTR',
    ]);
  });

  test('a TrueRNGpro V2 is put in raw mode through cdc_acm, and back', async () => {
    const emulator = await rig.plug(PRO, { seed: 'pro' });
    const { text, stderr } = await run(
      'getrnd download -d /dev/ttyACM0 -n 20kB --condition none -o out --force && base64 out',
    );
    expect(
      keystream('pro', 'noise')(2e6).includes(Buffer.from(text, 'base64').subarray(0, 4000)) &&
        text.length > 0,
      stderr,
    ).toBe(true);
    expect(emulator.line.filter((step) => /\d/.test(step)).join(' ')).toMatch(
      /110 300 110 19200 110 300 110 300$/,
    );
    // This port has no break capability, so serialport cannot change its DTR.
    expect(emulator.line.join()).toContain(
      '110,no DTR,DTR,300,no DTR,DTR,110,no DTR,DTR,19200,no DTR,DTR',
    );
  });

  test('a OneRNG is usable by the group of our udev rules, and left paused', async () => {
    await rig.startUdev();
    const emulator = await rig.plug(ONERNG);
    const { text, stderr } = await run(
      `udevadm settle; rm -f file.bin*; su owner -c 'PATH=/bin:/node ${download}'`,
    );
    expect(JSON.parse(text).devices, stderr).toMatchObject([
      { info: { model: 'OneRNG', version: '3' } },
    ]);
    expect(emulator.heard).toMatch(/cmdocmd0cmdw$/);
  });

  test("the maker's lock file makes a OneRNG busy", async () => {
    const emulator = await rig.plug(ONERNG);
    const busy = await run('mkdir -p /var/lock; echo 1 > /var/lock/LCK..ttyACM0; getrnd info');
    expect([busy.code, busy.stderr, emulator.line.includes('DTR')]).toEqual([
      3,
      said('busy: process 1 '),
      false,
    ]);
  });
});
