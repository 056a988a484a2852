import * as fs from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished } from 'vitest';
import { condition, isRising, provenance } from '../../helpers/reference.js';
import { getrnd as hostGetrnd, summaryOf, until } from '../../helpers/run.js';
import { areDistinctDeviceBytes } from '../../helpers/server.js';
import { test } from '../../helpers/test.js';
import { expectVendorProtocol } from '../../helpers/vendor-pipe.js';
import { COMMAND, DRIVE_C, PORTS, socketOf, windowsNode } from './wine.js';

const WORK = join(DRIVE_C, 'work');
const sizeOf = (name: string) =>
  fs.statSync(join(WORK, name), { throwIfNoEntry: false })?.size ?? 0;

function startNode(...args: string[]) {
  const started = windowsNode(args, WORK);
  onTestFinished(() => void started.child.kill('SIGKILL'));
  return started;
}
const start = (line: string) => startNode(COMMAND, ...line.split(' '));
const getrnd = (line: string) => start(line).done;

function into(port: string, rig) {
  fs.rmSync(socketOf(port), { force: true });
  fs.symlinkSync(rig.path, socketOf(port));
  return { ...rig, unplug: () => (fs.rmSync(socketOf(port)), rig.unplug()) };
}

beforeEach(() => {
  for (const path of [WORK, ...PORTS.map(socketOf)])
    fs.rmSync(path, { recursive: true, force: true });
  fs.mkdirSync(WORK);
});

describe.each([
  ['tl200', 'COM3', 'com3', 50_000, 6],
  ['swiftrng-pro', 'COM12', 'COM12:', 16_000, 7],
])('a %s on %s', (model, port, spelling, block, claim) => {
  test('gives exact bytes, to a file and to a pipe', async ({ plug }) => {
    for (const output of [' -o out.bin', '']) {
      const rig = into(port, await plug(model));
      const { code, stdout, stderr } = await getrnd(
        `download -d ${spelling} -n 300001 --condition sha256${output}`,
      );
      const bytes = output ? fs.readFileSync(join(WORK, 'out.bin')) : stdout;
      const expected = condition('sha256', Buffer.concat(rig.replies().slice(1)), claim);
      expect([code, bytes.length, bytes.equals(expected.subarray(0, 300_001))], stderr).toEqual([
        0,
        300_001,
        true,
      ]);
    }
  });

  test('is exit 4 when unplugged, and --resume finishes the file', async ({ plug }) => {
    const line = `download -d ${port} -n 500000 --condition sha256 -o out.bin --resume`;
    into(port, await plug(model, '--fault', 'unplug@6'));
    expect((await getrnd(line)).code).toBe(4);
    const kept = fs.readFileSync(join(WORK, 'out.bin.partial'));
    into(port, await plug(model));
    expect([(await getrnd(line)).code, fs.readdirSync(WORK), sizeOf('out.bin')]).toEqual([
      0,
      ['out.bin'],
      500_000,
    ]);
    expect([kept.length > 0, fs.readFileSync(join(WORK, 'out.bin')).indexOf(kept)]).toEqual([
      true,
      0,
    ]);
  });

  test('is waited for, and taken back', async ({ plug }) => {
    const { seen, done } = start(`download -d ${port} --wait -n ${9 * block} --condition none`);
    await until(() => seen.stderr.includes('waiting'));
    const first = into(port, await plug(model, '--serial', 'A', '--fault', 'silence@6'));
    await until(() => seen.bytes > 0);
    first.unplug();
    const second = into(port, await plug(model, '--serial', 'A'));
    const { code, stdout } = await done;
    const origins = provenance(stdout, [...first.replies(), ...second.replies()], block);
    expect([code, origins.length, isRising(origins)]).toEqual([0, 9, true]);
  });

  test('is served over HTTP', async ({ plug }) => {
    const rig = into(port, await plug(model));
    const { seen } = start(`serve -d ${port} --http 0 --condition none`);
    await until(() => seen.stderr.includes('Serving'));
    const { stdout } = await hostGetrnd(
      'download',
      '-d',
      /http\S+/.exec(seen.stderr)[0],
      '-n',
      96_000,
    );
    expect([stdout.length, areDistinctDeviceBytes(rig.replies(), [stdout])]).toEqual([
      96_000,
      true,
    ]);
  });

  test('takes one write and few reads a reply', async ({ plug }) => {
    fs.writeFileSync(
      join(WORK, 'count.cjs'),
      `const binding = require('C:/packed/node_modules/@serialport/bindings-cpp/dist/win32.js');
       const { prototype } = binding.WindowsPortBinding, calls = { read: 0, write: 0 };
       for (const [name, call] of ['read', 'write'].map((name) => [name, prototype[name]]))
         prototype[name] = function (...args) { return calls[name]++, call.apply(this, args); };
       process.on('exit', () => console.error(JSON.stringify(calls)));`,
    );
    const rig = into(port, await plug(model, '--pace'));
    const { stderr } = await startNode(
      '-r',
      './count.cjs',
      COMMAND,
      ...`download -d ${port} -n 1MB -o NUL`.split(' '),
    ).done;
    const { read, write } = summaryOf(stderr);
    console.log(`${model}: ${(read / rig.replies().length).toFixed(1)} reads a reply`);
    expect(write - rig.letters().length).toBeLessThanOrEqual(1);
    // A pseudo-terminal gives at most 4 kB a call.
    expect(read / rig.replies().length).toBeLessThan(2 + block / 3000);
  });
});

test('a TrueRNG on a COM port is read as a stream', async ({ plug }) => {
  into('COM3', await plug('truerng'));
  const { code, stdout, stderr } = await getrnd('download -d truerng:COM3 -n 100kB');
  expect([code, stdout.length], stderr).toEqual([0, 100_000]);
});

test.for([
  ['doctor -d COM77', 3, 'COM77 does not exist'],
  ['doctor -d COM3:', 0, 'COM3 is present'],
  ['download -d emulator -n 1 -o CON', 2, 'not written to a terminal'],
  ['download -d emulator -n 1 -o sub\\lpt1.bin', 2, 'name of a device'],
  ['download -d emulator -n 1 -o NUL --resume', 2, 'regular file'],
  ['download -d emulator -n 1 -o a?b', 2, 'forbids ?'],
  ['download -d emulator -n 1 -o nul', 0, '1 byte'],
] as const)('%s is exit %i', async ([line, exit, said], { plug }) => {
  into('COM3', await plug('tl200'));
  const { code, text, stderr } = await getrnd(line);
  expect([code, text + stderr, fs.readdirSync(WORK)]).toEqual([
    exit,
    expect.stringContaining(said),
    [],
  ]);
  expect(text).not.toContain('did not load');
});

test('an output that another program holds open is refused before the device is opened', async () => {
  const holder = startNode(
    '-e',
    "fs.openSync('out.bin', 'w'); console.log('open'); setTimeout(() => {}, 60_000)",
  );
  await until(() => holder.seen.bytes > 0);
  expect(await getrnd('download -d emulator -n 1 -o out.bin')).toMatchObject({
    code: 6,
    stderr: expect.stringMatching(/^error: .*another program has it open\nClose it/),
  });
});

test('a partial file in use is said to be', async () => {
  start('download -d emulator:tl200,pace -n 1GB -o out.bin');
  await until(() => sizeOf('out.bin.partial') > 0);
  for (const flag of [' --resume', '']) {
    const { code, stderr } = await getrnd(`download -d emulator:tl200 -n 1GB -o out.bin${flag}`);
    expect([code, stderr]).toEqual([6, expect.stringContaining('another download')]);
  }
});

test('an endless download is resumed in place, with its record and its lock', async () => {
  const line = 'download -d emulator:tl200,fault=unplug@5 --resume -o out.bin';
  await getrnd('download -d emulator:tl200 -n 1000 -o out.bin');
  expect((await getrnd(line)).code).toBe(4);
  const size = sizeOf('out.bin');
  const { seen } = start('download -d emulator:tl200,pace --resume -o out.bin');
  await until(() => sizeOf('out.bin') > size);
  expect([size > 1000, seen.stderr]).toEqual([true, expect.not.stringContaining('no record')]);
  expect(await getrnd(line)).toMatchObject({
    code: 6,
    stderr: expect.stringContaining('another download'),
  });
});

test('a finished download is renamed once a scanner has let go of its name', async () => {
  const scan = `const hold = () => fs.openSync('out.bin', 'w');
    const timer = setInterval(() => {
      if (!fs.existsSync('out.bin.partial')) return;
      clearInterval(timer), hold();
      setInterval(() => fs.statSync('out.bin.partial').size === 5e5 && setTimeout(process.exit, 1000), 50);
    }, 20); console.log('watching')`;
  const scanner = startNode('-e', scan);
  await until(() => scanner.seen.bytes > 0);
  const { code, stderr } = await getrnd('download -d emulator:tl200,pace -n 500kB -o out.bin');
  expect([code, sizeOf('out.bin')], stderr).toEqual([0, 500_000]);
});

test("serve --pipe is the vendor's entropy server, on a named pipe that no second server gets", async ({
  plug,
}) => {
  const rig = into('COM3', await plug('swiftrng-pro', '--serial', 'P'));
  const { seen } = start('serve -d COM3 --pipe --condition auto');
  await until(() => seen.stderr.includes('Serving'));
  expect(await getrnd('serve -d emulator --pipe')).toMatchObject({
    code: 6,
    stderr: expect.stringContaining('another server is using it'),
  });
  await expectVendorProtocol(
    rig,
    (...requests) =>
      startNode('C:/checkout/test/helpers/vendor-client.cjs', '\\\\.\\pipe\\SwiftRNG', ...requests)
        .done,
  );
});
