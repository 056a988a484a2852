import { describe, expect, test } from 'vitest';
import { openDevice } from '../../src/index.js';
import { openPty } from '../helpers/pty.js';
import { isRising, noise, provenance } from '../helpers/reference.js';
import { getrnd } from '../helpers/run.js';
import { scriptedDevice, withStatus, type Script } from '../helpers/scripted.js';
import { AGAIN_IF_STALLED, IF_STALLED } from '../helpers/stall.js';

function plug({ onTestFinished }, script: Script = {}) {
  const pty = openPty((bytes) => device.receive(bytes));
  const device = scriptedDevice(pty.write, script);
  onTestFinished(pty.close);
  return { ...device, ...pty };
}

async function origins(context, script: Script, doubt = '') {
  const { path, sent } = plug(context, script);
  const { code, stdout, stderr } = await getrnd('download', '-d', path, '-n', '96kB');
  expect([code, stdout.length], stderr).toEqual([0, 96_000]);
  const found = provenance(stdout, sent, 16_000);
  expect(isRising(found), `${found} ${doubt}`).toBe(true);
  return found;
}

// One at a time: this process is the device, and a neighbour's work would look like a quiet line.
describe('a device that is not our emulator', () => {
  test.for([1, 2, 5])(
    'hides a stray byte behind %i chance zeros',
    AGAIN_IF_STALLED,
    async (zeros, context) => {
      // Each status byte comes only after the next command, and each last data byte looks like one.
      let owed = Buffer.alloc(0);
      const found = await origins(
        context,
        {
          onData(count, data, write) {
            if (count < 3 || count > 3 + zeros) return false;
            data[15_999] = count < 3 + zeros ? 0 : 1;
            const reply = Buffer.concat([count === 3 ? Buffer.of(0x99) : owed, withStatus(data)]);
            write(reply.subarray(0, -1));
            const mine = (owed = reply.subarray(-1));
            setTimeout(() => {
              if (owed !== mine) return;
              write(owed);
              owed = Buffer.alloc(0);
            }, 30);
            return true;
          },
        },
        IF_STALLED,
      );
      expect(found, IF_STALLED).not.toContain(3);
    },
  );

  test('spoils every other reply', async (context) => {
    const found = await origins(context, {
      onData: (count, data, write) =>
        count % 2 === 0 && (write(withStatus(withStatus(data))), true),
    });
    expect(found.filter((count) => count % 2 === 0)).toEqual([]);
  });

  test('loses two bytes of its model, and so looks like a TL', async (context) => {
    const { path, heard } = plug(context, {
      onModel: (count, write) => count === 1 && (write(withStatus('SwiftR')), true),
    });
    expect((await getrnd('model', '-d', path)).text).toBe('SwiftRNG\n');
    expect(heard()).toBe('mvmvs');
  });

  test('sends only zeros', async (context) => {
    const { path } = plug(context, { onData: (_, data) => (data.fill(0), false) });
    expect(await getrnd('download', '-d', path)).toMatchObject({ code: 5, text: '' });
  });

  test.for([
    ['floods', 8192],
    ['trickles', 1],
  ] as const)(
    '%s unasked, and gets nothing written to it',
    AGAIN_IF_STALLED,
    async ([, size], context) => {
      const { path, write, heard } = plug(context);
      const timer = setInterval(() => write(noise(size)), 5);
      const { code, stderr } = await getrnd('info', '-d', path);
      clearInterval(timer);
      expect([code, heard(), stderr], IF_STALLED).toEqual([
        4,
        '',
        expect.stringContaining('unasked'),
      ]);
    },
  );

  test('has control characters in its strings and no readable version', async (context) => {
    const { path } = plug(context, {
      model: '\x1b[2J\x9b\0\0\0',
      version: '????',
      serial: 'A\rB\x07',
    });
    const { text } = await getrnd('info', '-d', path);
    expect(text).toMatch(/^[\n -~]+$/);
    expect(text).toContain('\\x1b[2J\\x9b\n');
    const device = await openDevice({ device: path, condition: 'auto' });
    await device.close();
    expect(device.info).toMatchObject({ serial: 'A\\x0dB\\x07', emulated: false });
    expect(device.settings).toMatchObject({ conditioner: 'sha256', minEntropy: 4 });
  });

  test('starts the same stream when it is opened again in the same process', async (context) => {
    let first = 1;
    const { path, sent } = plug(context, {
      onData: (count, data) => (noise(16_000, `again ${count - first}`).copy(data), false),
    });
    const device = await openDevice({ device: path });
    await device.read(1);
    await device.close();
    const again = await openDevice({ device: path });
    first = sent.length + 1;
    await expect(again.read(1)).rejects.toThrow('before it was lost or closed');
    await again.close();
  });

  test('stays failed when it is opened again in the same process', async (context) => {
    const { path } = plug(context, {
      onData: (count, data) => (count === 2 && data.fill(1), false),
    });
    const device = await openDevice({ device: path });
    const failure = await device.read(1).catch((error) => error);
    await device.close();
    expect(failure.code).toBe('health-test');
    await expect(openDevice({ device: path })).rejects.toBe(failure);
    expect((await getrnd('download', '-d', path, '-n', 1)).code).toBe(0);
  });
});
