import { afterEach, expect, test, vi } from 'vitest';
import { Connection, HealthRecord, healthRecordOf } from '../../src/core/index.js';
import { Conditioner } from '../../src/entropy/conditioners/conditioner.js';
import { HealthMonitor } from '../../src/entropy/health/monitor.js';
import { GetrndError } from '../../src/index.js';
import { noise } from '../helpers/reference.js';

const UNPLUG = new GetrndError('link-lost', 'unplugged');
let replies = 0;
const sound = () => noise(16_000, replies++);
const several = (count: number) => Array.from({ length: count }, sound);
const alarming = () => sound().fill(9, 100, 107);
const counting = () => Buffer.alloc(16_000).map((_, at) => at);
const isZero = (bytes: Uint8Array) => bytes.every((byte) => byte === 0);

function open({ record = new HealthRecord(), notify = () => {}, health, ...options } = {}) {
  const { earlyBadStatuses, ...chosen } = options;
  const source = { info: { port: 'unit' }, earlyBadStatuses };
  source.ended = new Promise((resolve) => (source.lose = resolve));
  const defaults = { source: 'combined', conditioner: 'none', minEntropy: 7, healthTests: true };
  const connection = new Connection(source, { ...defaults, ...chosen }, record, notify, health);
  /** Returns which of the replies were released. The source is lost if it is read again. */
  const offer = async (...batch: Buffer[]) => {
    const reports = batch.map((bytes) => ({ kind: 'reply', bytes, unconfirmedBytes: 0 }));
    source.read = vi.fn().mockResolvedValueOnce(reports).mockRejectedValue(UNPLUG);
    return (await connection.read()).map(({ bytes }) => batch.indexOf(bytes));
  };
  return { connection, offer, source };
}

afterEach(() => vi.restoreAllMocks());

test('a connection knows its longest reply, on which a key must rest', async () => {
  const { connection, offer } = open();
  await offer(sound(), sound(), noise(4096, 'short'), sound(), sound());
  expect(connection.longestReply).toBe(16_000);
});

test('the replies that are not released or held are wiped', async () => {
  const batch = [...several(3), alarming(), ...several(3)];
  const { connection, offer } = open();
  expect([await offer(...batch), connection.byteCount]).toEqual([[1, 5], 32_000]);
  expect(batch.map(isZero)).toEqual([true, false, true, true, true, false, false]);
});

test("a failure wipes its whole batch and the tests' copies, and is permanent", async () => {
  const wipe = vi.spyOn(HealthMonitor.prototype, 'wipe');
  const record = new HealthRecord();
  const [{ connection, offer }, other] = [open({ record }), open({ record })];
  const batch = [...several(3), Buffer.alloc(16_000, 3), sound()];
  expect([await offer(...batch), batch.every(isZero)]).toEqual([[], true]);
  expect([connection.endedBy.code, wipe.mock.calls.length]).toEqual(['health-test', 1]);
  expect(await other.offer(...several(3))).toEqual([]);
  expect(other.connection.endedBy).toBe(connection.endedBy);
  record.fail(new GetrndError('health-test', 'a later one'));
  expect(() => open({ record })).toThrow(connection.endedBy);
});

test.for(['a lost link', 'an unplug while idle', 'a close'])(
  '%s wipes the held reply',
  async (how) => {
    const { connection, offer, source } = open();
    const batch = several(3);
    await offer(...batch);
    expect(isZero(batch[2])).toBe(false);
    if (how === 'a lost link') await connection.read();
    else if (how === 'a close') connection.end(UNPLUG);
    else source.lose(UNPLUG);
    expect([await connection.ended, isZero(batch[2])]).toEqual([UNPLUG, true]);
    connection.end(new Error('a later cause'));
    expect([connection.endedBy, connection.record.failure]).toEqual([UNPLUG, undefined]);
  },
);

test('one that has ended tests and releases nothing, and its device may be opened again', async () => {
  const judge = vi.spyOn(HealthMonitor.prototype, 'judge');
  const record = new HealthRecord();
  const { connection, offer } = open({ record });
  connection.end(UNPLUG);
  const batch = several(3);
  expect([await offer(...batch), batch.every(isZero), judge.mock.calls]).toEqual([[], true, []]);
  expect(await open({ record }).offer(...several(3))).toEqual([1]);
});

test('one that a listener ends releases nothing of its batch', async () => {
  const { connection, offer } = open({ notify: () => connection.end(UNPLUG) });
  const batch = [...several(3), alarming()];
  expect([await offer(...batch), batch.every(isZero)]).toEqual([[], true]);
});

test('a third bad status, to whatever command, is recorded at once', () => {
  const { connection, source } = open();
  source.onBadStatus(1);
  source.onBadStatus(2);
  expect(() => source.onBadStatus(3)).toThrow('status 3, the third alarm');
  expect([connection.record.failure.code, connection.alarmCount]).toEqual(['device-status', 3]);
});

test('bad statuses while a device is identified count with its earlier alarms', async () => {
  const record = new HealthRecord();
  await open({ record }).offer(alarming());
  expect(open({ record, earlyBadStatuses: 1 }).connection.alarmCount).toBe(1);
  expect(() => open({ record, earlyBadStatuses: 1 })).toThrow('third alarm');
});

test.for([
  ['noise1', 'none', true, [1, 2]],
  ['noise1', 'sha256', true, [1, 2]],
  ['noise1', 'full-entropy', true, []],
  ['raw', 'full-entropy', true, []],
  ['noise1', 'full-entropy', false, [0, 1, 2]],
  ['combined', 'none', true, []],
])('a counter as %s through %s (tests: %s) gives replies %j', async (row) => {
  const [source, conditioner, healthTests, released] = row;
  const { offer } = open({ source, conditioner, healthTests, minEntropy: 4 });
  expect(await offer(counting(), counting(), counting())).toEqual(released);
});

test('no reader can order full-entropy of an unfiltered source', () => {
  expect(() => open({ source: 'noise1' }).connection.conditioner('full-entropy')).toThrow(
    'filtered',
  );
  expect(open({ source: 'noise1' }).connection.conditioner('sha256').name).toBe('sha256');
  expect(open().connection.conditioner('full-entropy').name).toBe('full-entropy');
});

test("the user's health settings are in force", async () => {
  const { connection, offer } = open({ health: { alpha: 2 ** -10, failureAlpha: 2 ** -10 } });
  await offer(sound().fill(9, 100, 105));
  expect(connection.endedBy.code).toBe('health-test');
});

test('a conditioner is tested before its first use, and again after an alarm', async () => {
  const selfTest = vi.spyOn(Conditioner.prototype, 'selfTest');
  const { connection, offer } = open({ conditioner: 'sha256' });
  const tested = () => selfTest.mock.contexts.map(({ name }) => name).join();
  expect(tested()).toBe('sha256');
  connection.conditioner('none');
  await offer(sound(), alarming());
  expect(tested()).toBe('sha256,none,sha256,none');
});

test('a unit with no serial number is known again by its port, unless it is emulated', () => {
  const unit = { model: 'TrueRNG', serial: '', port: 'three', transport: 'serial' };
  const isKnown = (change) =>
    healthRecordOf({ ...unit, ...change }) === healthRecordOf({ ...unit, ...change });
  const changes = [{}, { emulated: true, serial: 'E' }, { emulated: true, transport: 'pipe' }];
  expect([...changes, { emulated: true }].map(isKnown)).toEqual([true, true, true, false]);
  expect(healthRecordOf({ ...unit, port: 'four' })).not.toBe(healthRecordOf(unit));
});

test('a device is known again by its model and serial number, and an emulator in process is not', async () => {
  const unit = { model: 'Pro', serial: 'A', port: 'one', transport: 'serial', emulated: false };
  const isSame = (change) => healthRecordOf({ ...unit, ...change }) === healthRecordOf(unit);
  const changes = [{ port: 'two' }, { serial: 'B' }, { model: 'LE' }, { transport: 'emulator' }];
  expect(changes.map(isSame)).toEqual([true, false, false, false]);
  expect(healthRecordOf({ ...unit, serial: 'C', emulated: true }).replies).toBeDefined();

  const reply = sound();
  await open({ record: healthRecordOf(unit) }).offer(Buffer.from(reply));
  const again = open({ record: healthRecordOf(unit) });
  await again.offer(reply);
  expect(again.connection.endedBy.message).toContain('replay');
});
