import { expect, test } from 'vitest';
import { bench } from '../suites/campaign/bench.js';
import { openPool } from '../../src/connect/open-pool.js';
import { resolveSettings } from '../../src/connect/settings.js';
import { planPasswords } from '../../src/entropy/password.js';
import { openDevice } from '../../src/index.js';
import { isEven, keyOf } from '../helpers/reference.js';
import { device, sleep, withGroup } from '../helpers/scripted-group.js';

const ALONE = { mixSystem: false };
const repliesOf = (unit) => unit.sound.slice(1).map(({ bytes }) => bytes);

async function firstKey(units, options = {}) {
  let key;
  await withGroup(units, options, async (group) => (key = await group.seed()));
  return key.toString('hex');
}

test.for([8, 264, 4096])('a key of %i bits rests on a whole reply and on fresh noise', (bits) => {
  const unit = device(0);
  return withGroup([unit], ALONE, async (group) => {
    const key = await group.seed({ bits });
    const [whole, ...rest] = repliesOf(unit);
    expect(key).toEqual(keyOf([whole], Buffer.concat(rest), bits, 7));
    const later = await group.read(40_000);
    expect(later.includes(whole.subarray(15_000, 15_016))).toBe(false);
  });
});

test('a unit that restarts the same stream gives a new key, by the system alone', async () => {
  expect(await firstKey([device(0)], ALONE)).toBe(await firstKey([device(0)], ALONE));
  expect(await firstKey([device(0)])).not.toBe(await firstKey([device(0)]));
});

test.for(['interleave', 'xor'])('under %s, the first key waits for a slow device', (combine) => {
  const units = [device(0), device(1)];
  units[1].delayMs = 900;
  return withGroup(units, { combine }, async (group) => {
    const absorbed = [];
    bench.onReply = (reply) => absorbed.push(reply);
    await group.seed();
    expect(absorbed).toEqual(units.map((unit) => repliesOf(unit)[0]));
    const startMs = performance.now();
    for (let round = 0; round < 50; round++) await group.seed();
    expect([absorbed.length, performance.now() - startMs < 2000]).toEqual([2, true]);
  });
});

test('a device that joins later gives a reply to the chain', () => {
  const units = [device(0), device(1)];
  units[1].absentUntilMs = 5000;
  return withGroup(units, {}, async (group) => {
    await group.seed();
    await sleep(8000);
    const absorbed = [];
    bench.onReply = (reply) => absorbed.push(reply);
    await group.seed();
    await sleep(1000);
    expect(absorbed).toEqual([repliesOf(units[1])[0]]);
  });
});

test('a failed device gives no key, but its sound neighbour does, unless they are XORed', async () => {
  const units = () => [device(0, { 3: 'constant' }), device(1)];
  await expect(firstKey(units().slice(0, 1))).rejects.toMatchObject({ code: 'health-test' });
  await expect(firstKey(units(), { combine: 'xor' })).rejects.toMatchObject({
    code: 'health-test',
  });
  expect(await firstKey(units())).toHaveLength(64);
});

test('a long key holds no block of a device that failed while it was made', () => {
  const units = [device(0, { 5: 'constant' }), device(1)];
  return withGroup(units, { minEntropy: 0.5 }, async (group) => {
    const pools = [];
    bench.onSamples = (samples) => pools.push(samples);
    await group.seed({ bits: 65_536 });
    const sound = Buffer.concat(repliesOf(units[1]));
    expect([group.members[0].state, pools.length > 256]).toEqual(['failed', true]);
    expect(pools.slice(-256).every((samples) => sound.includes(samples))).toBe(true);
  });
});

test("the chain's reply is wiped", () =>
  withGroup([device(0)], {}, async (group) => {
    const inputs = [];
    bench.onReply = (copy, own) => inputs.push(copy, own);
    await group.seed();
    expect(inputs.map((bytes) => bytes.some(Boolean))).toEqual([true, false]);
  }));

test('mixSystem changes every read, and stands in for no device', () => {
  const unit = device(0, { 6: 'constant' });
  return withGroup([unit], { mixSystem: true }, async (group) => {
    const bytes = await group.read(16_003);
    const system = Buffer.concat(repliesOf(unit))
      .subarray(0, bytes.length)
      .map((byte, at) => byte ^ bytes[at]);
    expect([isEven([...system], 256), isEven([...bytes], 256)]).toEqual([true, true]);
    await expect(group.read(1e5)).rejects.toMatchObject({ code: 'health-test' });
  });
});

test('fill fills just its view, and leaves it alone on a failure', () => {
  const unit = device(0, { 5: 'constant' });
  return withGroup([unit], {}, async (group) => {
    const words = new Uint32Array(6);
    const view = words.subarray(1, 5);
    expect(await group.fill(view)).toBe(view);
    const expected = [Buffer.alloc(4), repliesOf(unit)[0].subarray(0, 16), Buffer.alloc(4)];
    expect(Buffer.from(words.buffer)).toEqual(Buffer.concat(expected));
    const large = new Uint8Array(1e5);
    await expect(group.fill([1, 2])).rejects.toMatchObject({ code: 'usage' });
    await expect(group.fill(large)).rejects.toMatchObject({ code: 'health-test' });
    expect(large.some(Boolean)).toBe(false);
  });
});

test('randomInt and random are even, on a source that is not', async () => {
  const uneven = { device: 'emulator,seed=1,fault=few-values', minEntropy: 5, onNotice() {} };
  const one = await openDevice({ ...uneven, condition: 'none' });
  const many = async (draw) => {
    const values = [];
    while (values.length < 4000) values.push(await draw());
    return values;
  };
  const numbers = await many(() => one.randomInt(-3, 168));
  expect([Math.min(...numbers), Math.max(...numbers)]).toEqual([-3, 167]);
  expect(isEven(numbers, 171)).toBe(true);
  const thirds = await many(async () => Math.floor((await one.randomInt(3 * 2 ** 40)) / 2 ** 40));
  expect(isEven(thirds, 3)).toBe(true);
  const fractions = await many(() => one.random());
  const tenths = fractions.map((x) => Math.floor(10 * x));
  const lastBits = fractions.map((x) => (x * 2 ** 53) % 4);
  expect([isEven(tenths, 10), isEven(lastBits, 4)]).toEqual([true, true]);
  for (const range of [[0], [5, 5], [1.5, 3], [0, 2 ** 53]])
    await expect(one.randomInt(...range)).rejects.toMatchObject({ code: 'usage' });
  await one.close();
});

test('await using closes the device', async () => {
  let escaped;
  {
    await using one = await openDevice({ device: 'emulator', onNotice() {} });
    escaped = one;
  }
  await expect(escaped.read(1)).rejects.toMatchObject({ code: 'closed' });
});

test.for([{ healthTests: false }, { source: 'raw' }, { source: 'raw', condition: 'full-entropy' }])(
  'the core itself refuses a key and a draw from %j',
  async (options) => {
    const pool = await openPool(
      resolveSettings({ devices: ['emulator:tl200'], onNotice() {}, ...options }),
    );
    const range = { min: 1, max: 6, count: 1 };
    const results = await Promise.allSettled([
      pool.keys.make(32),
      pool.draws.numbers(range),
      pool.draws.passwords(
        planPasswords({ choices: ['a', 'b'], separator: '', count: 1, bits: 8 }),
      ),
      pool.draws.integer(1, 6),
      pool.draws.numbersByDevice(range, async () => [1, 2, 3, 4, 5, 6]),
    ]);
    await pool.close();
    expect(results.map(({ reason }) => reason?.message)).toEqual(
      Array(5).fill(expect.stringContaining('needs the health tests on, and a filtered source')),
    );
  },
);
