import { devNull } from 'node:os';
import { expect, test, vi } from 'vitest';
import { device, withServerPool } from '../helpers/scripted-group.js';
import { speakEgd } from '../../src/service/sockets/egd.js';
import { feedKernel } from '../../src/service/kernel-feed.js';
import { Supply } from '../../src/service/supply.js';
import { keyOf } from '../helpers/reference.js';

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

test("the kernel gets a key of fresh replies, with nothing of the system's or the server's conditioner", () => {
  const unit = device(0);
  return withServerPool([unit], { condition: 'xorshift64', mixSystem: true }, async (pool) => {
    const [stop, supply, stale] = [new AbortController(), new Supply(pool), unit.sound.length];
    const makeKey = (length, options) => supply.keyForKernel(length, options);
    const onFeed = () => stop.abort();
    await feedKernel(makeKey, { intervalSeconds: 1, signal: stop.signal, onFeed });
    const [whole, next] = unit.sound.slice(stale).map(({ bytes }) => bytes);
    expect(ioctls[0].readInt32LE()).toBe(512);
    expect(ioctls[0].subarray(8)).toEqual(keyOf([whole], next, 512, 7));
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
