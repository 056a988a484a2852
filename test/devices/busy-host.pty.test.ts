import { expect, onTestFinished } from 'vitest';
import { command } from '../../src/devices/command.js';
import { RequestSize } from '../../src/devices/request-size.js';
import { openDevice } from '../../src/index.js';
import { test } from '../helpers/test.js';

test.for(['a pseudo-terminal', 'this process'])(
  'a caller that is busy 30 ms in each 100 gets sound bytes of a TL200 in %s',
  async (place, { plug }) => {
    const rig =
      place === 'this process' ? undefined : await plug('tl200', '--pace', '--fault', 'overrun');
    const name = rig?.path ?? 'emulator:tl200,pace,fault=overrun';
    const device = await openDevice({ device: name, condition: 'none', onNotice() {} });
    const timer = setInterval(
      () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30),
      100,
    );
    onTestFinished(() => (clearInterval(timer), device.close()));
    const bytes = await device.read(200_000);
    expect([device.stats.retries > 0, device.stats.alarms]).toEqual([true, 0]);
    if (rig === undefined) return;
    const whole = rig.replies().filter(({ length }) => [3967, 16_000, 50_000].includes(length));
    for (let at = 0; at < bytes.length;) {
      const reply = whole.find((one) =>
        bytes.subarray(at, at + one.length).equals(one.subarray(0, bytes.length - at)),
      );
      expect(reply, `byte ${at} begins no whole reply`).toBeDefined();
      at += whole.splice(whole.indexOf(reply), 1)[0].length;
    }
  },
);

test('requests shrink after an overrun, but not for one lost byte, and grow again', () => {
  const size = new RequestSize([50_000, 16_000, 3967].map((length) => command('x', length)));
  const after = (replies: number, lost = 0) => {
    for (let count = 0; count < replies; count++) {
      const received = new Uint8Array(size.command.lengths[0] + 1 - lost);
      size.note({ command: size.command, received, fault: lost > 0 ? 'short' : undefined });
    }
    return size.command.lengths[0];
  };
  expect([after(1, 1), after(20), after(1, 3000), after(16)]).toEqual([
    50_000, 50_000, 3967, 16_000,
  ]);
  expect([after(1, 3000), after(63), after(1), after(64)]).toEqual([3967, 3967, 16_000, 50_000]);
});
