import { devNull } from 'node:os';
import { expect, test, vi } from 'vitest';
import { device, withServerPool } from '../helpers/scripted-group.js';
import { speakEgd } from '../../src/service/egd.js';
import { feedKernel } from '../../src/service/kernel.js';
import { Supply } from '../../src/service/supply.js';
import { blocksOf, condition } from '../helpers/reference.js';

// No kernel is fed here: its node is swapped for the null device, and its ioctl for a list.
const ioctls = vi.hoisted(() => []);
vi.mock('node:fs', async (original) => {
  const real = await original();
  const openSync = (path, ...rest) =>
    real.openSync(path === '/dev/random' ? devNull : path, ...rest);
  return { ...real, openSync };
});
vi.mock('../../src/support/native.js', () => {
  const ioctl = (_fd, _request, _type, info) => (info && ioctls.push(Buffer.from(info)), 0);
  return { loadLibc: async () => ({ libc: { func: () => ioctl } }) };
});

test("the kernel gets full-entropy bytes, whatever the server's conditioner", () => {
  const unit = device(0);
  return withServerPool([unit], { condition: 'none' }, async (pool) => {
    const [stop, supply] = [new AbortController(), new Supply(pool)];
    const read = (count, options) => supply.read('kernel', count, options);
    await feedKernel(read, { intervalSeconds: 1, signal: stop.signal, onFeed: () => stop.abort() });
    const fed = ioctls[0].subarray(8);
    const hashed = unit.sound.map(({ bytes }) =>
      condition('full-entropy', bytes.subarray(0, 92), 7),
    );
    expect([ioctls[0].readInt32LE(), blocksOf(fed, 64)]).toEqual([512, [fed]]);
    expect(hashed).toContainEqual(fed);
  });
});

test.for([
  [{ condition: 'none' }, 7],
  [{ condition: 'sha256' }, 7],
  [{ condition: 'none', minEntropy: 2.5 }, 2.5],
  [{ condition: 'full-entropy' }, 8],
])('with %j, EGD reports %d bits for each buffered byte', ([options, claim]) =>
  withServerPool([device(0)], options, async (pool) => {
    const [commands, send] = [[0, 99], vi.fn()];
    const receive = async () => Buffer.of(commands.shift());
    await speakEgd({ receive, send }, new Supply(pool));
    expect(pool.bufferedBytes).toBeGreaterThan(0);
    expect(send.mock.calls[0][0].readUInt32BE()).toBe(claim * pool.bufferedBytes);
  }),
);
