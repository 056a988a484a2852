import { afterEach, expect, test, vi } from 'vitest';
import { Conditioner } from '../../src/entropy/conditioners/conditioner.js';
import { AlarmLog } from '../../src/entropy/health/alarms.js';
import { HealthMonitor } from '../../src/entropy/health/monitor.js';
import { GetrndError } from '../../src/index.js';
import { historyOf } from '../../src/pipeline/history.js';
import { Opening } from '../../src/pipeline/opening.js';
import { noise } from '../helpers/reference.js';

let replies = 0;
const sound = () => noise(16_000, replies++);
const alarming = () => sound().fill(9, 100, 107);
const isZero = (bytes: Uint8Array) => bytes.every((byte) => byte === 0);

function open({ history = {}, alarms = new AlarmLog(), isRemote = false, ...options } = {}) {
  const source = {
    info: { port: 'unit' },
    isRemote,
    alarms,
    ended: new Promise(() => {}),
    claimOf: () => ({ minEntropy: 7 }),
  };
  const opening = new Opening(source, options, history, { notify() {} });
  /** Gives which of the replies passed. */
  const offer = async (...batch: Buffer[]) => {
    source.read = async () => batch.map((bytes) => ({ bytes }));
    return (await opening.read({})).map(({ bytes }) => batch.indexOf(bytes));
  };
  return { opening, offer };
}

afterEach(() => vi.restoreAllMocks());

test('the replies that do not pass are wiped', async () => {
  const batch = [sound(), sound(), alarming(), sound(), sound()];
  expect(await open().offer(...batch)).toEqual([1, 4]);
  expect(batch.map(isZero)).toEqual([true, false, true, true, false]);
});

test('a failure wipes its whole batch and the copies in the tests, and is permanent', async () => {
  const wipe = vi.spyOn(HealthMonitor.prototype, 'wipe');
  const history = {};
  const [{ opening, offer }, other] = [open({ history }), open({ history })];
  const batch = [sound(), sound(), Buffer.alloc(16_000, 3)];
  expect([await offer(...batch), batch.every(isZero)]).toEqual([[], true]);
  expect([opening.endedBy.code, wipe.mock.calls.length]).toEqual(['health-test', 1]);
  expect([await other.offer(sound(), sound()), other.opening.endedBy]).toEqual([
    [],
    opening.endedBy,
  ]);
  expect(() => open({ history })).toThrow(opening.endedBy);
});

test('one that has ended passes nothing, and its device may be opened again', async () => {
  const history = {};
  const { opening, offer } = open({ history });
  opening.end(new GetrndError('link-lost', 'unplugged'));
  expect(await offer(sound(), sound())).toEqual([]);
  expect(await open({ history }).offer(sound(), sound())).toEqual([1]);
});

test('bad statuses while a device is identified count with its earlier alarms', async () => {
  const [history, alarms] = [{}, new AlarmLog()];
  await open({ history }).offer(alarming(), alarming());
  alarms.raise();
  expect(() => open({ history, alarms })).toThrow('third alarm');
});

test.for([
  [true, false],
  [false, true],
])('replies are counted here only for a server (%s)', async ([isRemote, fails]) => {
  const { opening, offer } = open({ isRemote });
  await offer(alarming(), alarming(), ...Array.from({ length: 98 }, sound), alarming());
  expect(opening.endedBy !== undefined).toBe(fails);
});

test("the user's health settings are in force", async () => {
  const { offer } = open({ healthTests: { alpha: 2 ** -10, failureAlpha: 2 ** -10 } });
  expect(await offer(sound(), sound().fill(9, 100, 105))).toEqual([]);
});

test('a conditioner is tested before its first use, and again after an alarm', async () => {
  const selfTest = vi.spyOn(Conditioner.prototype, 'selfTest');
  const { opening, offer } = open({ condition: 'sha256' });
  const tested = () => selfTest.mock.contexts.map(({ name }) => name).join();
  expect(tested()).toBe('sha256');
  opening.conditioner('none');
  await offer(sound(), alarming());
  expect(tested()).toBe('sha256,none,sha256,none');
});

test('a unit with no serial number is known again by its port, unless it is emulated', () => {
  const unit = { model: 'TrueRNG', serial: '', port: 'three', transport: 'serial' };
  const isKnown = (emulated) =>
    historyOf({ ...unit, emulated }) === historyOf({ ...unit, emulated });
  expect([false, true].map(isKnown)).toEqual([true, false]);
});

test('a device is known again by its model and serial number, and an emulator in process is not', async () => {
  const unit = { model: 'Pro', serial: 'A', port: 'one', transport: 'serial', emulated: false };
  const isSame = (change) => historyOf({ ...unit, ...change }) === historyOf(unit);
  const changes = [{ port: 'two' }, { serial: 'B' }, { model: 'LE' }, { transport: 'emulator' }];
  expect(changes.map(isSame)).toEqual([true, false, false, false]);
  expect(historyOf({ ...unit, serial: 'C', emulated: true })).toEqual({});

  const reply = sound();
  await open({ history: historyOf(unit) }).offer(Buffer.from(reply));
  const again = open({ history: historyOf(unit) });
  await again.offer(reply);
  expect(again.opening.endedBy.message).toContain('replay');
});
