import { expect, test } from 'vitest';
import { command } from '../../src/devices/command.js';
import { Exchange } from '../../src/devices/exchange.js';
import { ReplyStream } from '../../src/devices/reply-stream.js';
import { RequestSize } from '../../src/devices/request-size.js';
import { Inbox } from '../../src/transport/inbox.js';
import { inVirtualTime } from '../helpers/virtual-time.js';

// What the device can answer. Its nth reply is filled with the byte n, and then comes `ending`.
const ok = { ending: [0] };
const badStatus = { ending: [7] };
const short = { ending: [] };
const long = { ending: [9, 0] };
const beginsWithZero = { ending: [0], firstByte: 0 };
/** One byte too long, but it looks right until that byte comes. */
const lateExtraByte = { ending: [0], lateByte: 0 };

// The commands that the device hears. Asking for the model brings the link back in step.
const data = 'x';
const model = 'm';

// What the stream reports.
const gap = { kind: 'gap' };
const garbled = { kind: 'garbled' };
/** The device's nth reply, or several joined. `unconfirmed` replies may yet turn out to be misframed. */
const reply = (numbers: number | number[], { unconfirmed = 0 } = {}) => ({
  kind: 'reply',
  numbers: [numbers].flat(),
  unconfirmed,
});

/** Runs `job` against a device that gives the answers in `script`, and good ones after them. */
function withStream(script, job, length = 5000) {
  const inbox = new Inbox();
  const heard = [];
  const send = (bytes, ms = 1) => setTimeout(() => inbox.put(Buffer.from(bytes)), ms);
  const write = async ([code]) => {
    heard.push(String.fromCharCode(code));
    if (heard.at(-1) === model) return void send([1, 0]);
    const number = heard.filter((letter) => letter === data).length;
    const { ending, firstByte = number, lateByte } = script[number - 1] ?? ok;
    const bytes = [firstByte, ...Array(size.command.lengths[0] - 1).fill(number), ...ending];
    const hasLateByte = lateByte !== undefined;
    if (hasLateByte) send([lateByte], 3);
    send(bytes, hasLateByte || number === 1 ? 1 : 5);
  };
  const notices = [];
  const notify = ({ kind }) => kind !== 'trace' && notices.push(kind);
  const transport = { name: 'unit', read: inbox.take.bind(inbox), write };
  const exchange = new Exchange(transport, notify, (status) => notices.push(`status ${status}`));
  exchange.setLandmark({ command: command(model, 1), received: Uint8Array.of(1, 0) });
  const size = new RequestSize([command(data, length)]);
  const stream = new ReplyStream(exchange, size);
  const describe = ({ kind, bytes, unconfirmedBytes }) => {
    if (kind !== 'reply') return { kind };
    const unconfirmed = unconfirmedBytes / length;
    return reply([...new Set(bytes.subarray(1))], { unconfirmed });
  };
  const read = async (wantsMore = () => true, leastBytes = 0) =>
    (await stream.read(wantsMore, leastBytes)).map(describe);
  return inVirtualTime(() => job({ read, stream, size, notices, heard }), 60_000);
}

test.each([
  {
    name: 'each good reply confirms the one before',
    script: [ok, ok, ok, ok],
    reports: [
      reply(1, { unconfirmed: 1 }),
      reply(2, { unconfirmed: 1 }),
      reply(3, { unconfirmed: 1 }),
      reply(4, { unconfirmed: 1 }),
    ],
    notices: [],
    commands: [data, data, data, data, data],
  },
  {
    name: 'a bad status is a gap',
    script: [ok, badStatus, ok, ok],
    reports: [reply(1, { unconfirmed: 1 }), gap, reply(3), reply(4, { unconfirmed: 1 })],
    notices: ['status 7'],
    commands: [data, data, model, data, data, data],
  },
  {
    name: 'a short reply is garbled',
    script: [ok, short, ok, ok],
    reports: [reply(1, { unconfirmed: 1 }), garbled, reply(3), reply(4, { unconfirmed: 1 })],
    notices: ['retry'],
    commands: [data, data, model, data, data, data],
  },
  {
    name: 'a long reply is garbled',
    script: [ok, long, ok, ok],
    reports: [reply(1, { unconfirmed: 1 }), garbled, reply(3), reply(4, { unconfirmed: 1 })],
    notices: ['retry'],
    commands: [data, data, model, data, data, data],
  },
  {
    name: 'a late extra byte garbles the next reply',
    script: [ok, lateExtraByte, ok, ok],
    reports: [reply(1, { unconfirmed: 1 }), reply(2, { unconfirmed: 1 }), garbled, reply(4)],
    notices: ['retry'],
    commands: [data, data, data, model, data, data],
  },
  {
    name: 'after a fault, a quiet line confirms even a reply that begins with zero',
    script: [ok, short, beginsWithZero, ok],
    reports: [reply(1, { unconfirmed: 1 }), garbled, reply(3), reply(4, { unconfirmed: 1 })],
    notices: ['retry'],
    commands: [data, data, model, data, data, data],
  },
  {
    name: 'after a fault, a late extra byte garbles its own reply',
    script: [ok, short, lateExtraByte, ok],
    reports: [reply(1, { unconfirmed: 1 }), garbled, garbled, reply(4)],
    notices: ['retry', 'retry'],
    commands: [data, data, model, data, model, data, data],
  },
  {
    name: 'a reply that begins with zero confirms nothing',
    script: [ok, beginsWithZero, ok, ok],
    reports: [
      reply(1, { unconfirmed: 1 }),
      reply(2, { unconfirmed: 2 }),
      reply(3, { unconfirmed: 1 }),
      reply(4, { unconfirmed: 1 }),
    ],
    notices: [],
    commands: [data, data, data, data, data],
  },
  {
    name: 'after three unconfirmed replies, it waits for a quiet line',
    script: [ok, beginsWithZero, beginsWithZero, beginsWithZero, beginsWithZero, ok],
    reports: [
      reply(1, { unconfirmed: 1 }),
      reply(2, { unconfirmed: 2 }),
      reply(3, { unconfirmed: 3 }),
      reply(4),
      reply(5, { unconfirmed: 1 }),
      reply(6, { unconfirmed: 1 }),
    ],
    notices: [],
    commands: [data, data, data, data, data, data, data],
  },
  {
    name: 'that wait finds a late extra byte',
    script: [ok, beginsWithZero, beginsWithZero, lateExtraByte, ok],
    reports: [
      reply(1, { unconfirmed: 1 }),
      reply(2, { unconfirmed: 2 }),
      reply(3, { unconfirmed: 3 }),
      garbled,
      reply(5),
    ],
    notices: ['retry'],
    commands: [data, data, data, data, model, data, data],
  },
])('$name', ({ script, ...expected }) =>
  withStream(script, async ({ read, notices, heard }) => {
    const reads = [];
    while (reads.length < script.length) reads.push(await read());
    expect(reads).toEqual(expected.reports.map((report) => [report]));
    expect(notices).toEqual(expected.notices);
    expect(heard).toEqual(expected.commands);
  }),
);

test('it asks ahead only while more is wanted', () =>
  withStream([], async ({ read, heard }) => {
    const never = () => false;
    expect(await read(never)).toEqual([reply(1, { unconfirmed: 1 })]);
    expect(await read(never)).toEqual([reply(2, { unconfirmed: 1 })]);
    expect(heard).toEqual([data, data]);
  }));

test('a batch ends at a spoiled reply, and a bad status drops it', () =>
  withStream([ok, ok, ok, short, ok, badStatus], async ({ read }) => {
    const batch = () => read(undefined, 5001);
    expect(await batch()).toEqual([reply(1, { unconfirmed: 1 }), reply(2, { unconfirmed: 1 })]);
    expect(await batch()).toEqual([reply(3, { unconfirmed: 1 }), garbled]);
    expect(await batch()).toEqual([gap]);
  }));

test('replies too short to test are joined in order, and a bad status drops them all', () =>
  withStream(
    [ok, ok, ok, badStatus],
    async ({ read }) => {
      expect(await read()).toEqual([reply([1, 2], { unconfirmed: 1 })]);
      expect(await read()).toEqual([gap]);
      expect(await read()).toEqual([reply([5, 6])]);
    },
    3000,
  ));

test('one that is too short is joined to a long one after it, and is as old as its request', () =>
  withStream(
    [],
    async ({ stream, size }) => {
      const growing = stream.read(() => false, 0);
      await new Promise((resolve) => setTimeout(resolve, 0));
      size.commands[0] = command(data, 5000);
      const [{ bytes, fetchedAtMs }] = await growing;
      expect([bytes.length, fetchedAtMs]).toEqual([8000, 0]);
    },
    3000,
  ));

test.each([
  { script: [ok, badStatus], notices: ['status 7'], commands: [data, data, model] },
  { script: [ok, short], notices: ['retry'], commands: [data, data, model] },
  { script: [short], notices: ['retry'], commands: [data, model] },
  { script: [ok, ok], notices: [], commands: [data, data] },
])(
  'coming to rest reports $notices, and leaves the link in step by $commands',
  ({ script, ...expected }) =>
    withStream(script, async ({ read, stream, notices, heard }) => {
      await read();
      await stream.rest();
      expect(notices).toEqual(expected.notices);
      expect(heard).toEqual(expected.commands);
    }),
);
