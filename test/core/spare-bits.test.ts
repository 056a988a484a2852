import { expect, onTestFinished, test, vi } from 'vitest';
import { device, server, sleep, withGroup } from '../helpers/scripted-group.js';
import { BitReader } from '../../src/entropy/bit-reader.js';

/** Returns a function that gives the bytes that were last loaded for draws. */
function watchSpare() {
  const load = vi.spyOn(BitReader.prototype, 'load');
  onTestFinished(() => load.mockRestore());
  return () => load.mock.calls.map(([bytes]) => bytes).findLast(({ length }) => length > 0);
}

/** Takes 128 bytes, in refills of 8, 16, 32, 64 and 128, so that 120 are left. */
async function drawSome(group) {
  for (let count = 0; count < 32; count++) await group.randomInt(2 ** 32);
}

test('spare bits are wiped as they are used, and at close', () => {
  const spare = watchSpare();
  return withGroup([device(0)], {}, async (group) => {
    await drawSome(group);
    expect([spare().subarray(0, 8).some(Boolean), spare().some(Boolean)]).toEqual([false, true]);
    await group.close();
    expect(spare().some(Boolean)).toBe(false);
    await expect(group.randomInt(6)).rejects.toThrow('closed');
    await expect(group.randomInt(1)).rejects.toThrow('closed');
  });
});

test('spare bits are wiped when their device fails, and no draw follows', () => {
  const spare = watchSpare();
  return withGroup([device(0, { 6: 'constant' })], {}, async (group) => {
    await drawSome(group);
    await expect(group.read(1e6)).rejects.toMatchObject({ code: 'health-test' });
    expect(spare().some(Boolean)).toBe(false);
    await expect(group.random()).rejects.toMatchObject({ code: 'health-test' });
  });
});

test("a failed member's spare bits give way to its neighbour's", () => {
  const spare = watchSpare();
  const units = [device(0, { 6: 'constant' }), device(1)];
  units[1].delayMs = 50;
  return withGroup(units, {}, async (group) => {
    await drawSome(group);
    const ofFailed = spare();
    await group.read(1e6);
    expect([group.members[0].state, ofFailed.some(Boolean)]).toEqual(['failed', false]);
    await group.randomInt(6);
    expect(spare()).not.toBe(ofFailed);
  });
});

test("a server's spare bits expire with its other bytes", () => {
  const spare = watchSpare();
  return withGroup([server(7)], {}, async (group) => {
    await drawSome(group);
    const old = spare();
    await sleep(11_000);
    await group.randomInt(6);
    expect([old.some(Boolean), spare() === old]).toEqual([false, false]);
  });
});

test('concurrent draws share no bits', () =>
  withGroup([device(0)], { mixSystem: false }, async (group) => {
    const loop = async () => {
      const numbers = [];
      while (numbers.length < 100) numbers.push(await group.randomInt(2 ** 48));
      return numbers;
    };
    const numbers = await Promise.all(Array.from({ length: 50 }, loop));
    expect(new Set(numbers.flat()).size).toBe(5000);
  }));
