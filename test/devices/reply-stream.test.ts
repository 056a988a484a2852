import { expect, test } from 'vitest';
import { command } from '../../src/devices/command.js';
import { Exchange } from '../../src/devices/exchange.js';
import { ReplyStream } from '../../src/devices/reply-stream.js';
import { RequestSize } from '../../src/devices/request-size.js';
import { Inbox } from '../../src/transport/inbox.js';
import { inVirtualTime } from '../helpers/virtual-time.js';

const ENDINGS = { '.': [0], s: [7], '-': [], '+': [9, 0], z: [0], h: [0, 0] };

/**
 * Each letter is a reply, which is filled with its number: `.` is sound, `s` has a bad status, `-` is short,
 * `+` long, `z` begins with a zero, and `h` is long but looks sound until its last byte comes.
 */
function withStream(script: string, job, length = 5000) {
  const inbox = new Inbox();
  const heard = [];
  const send = (bytes, ms = 1) => setTimeout(() => inbox.put(Buffer.from(bytes)), ms);
  const write = async ([code]) => {
    heard.push(String.fromCharCode(code));
    if (code === 0x6d) return void send([1, 0]);
    const number = heard.filter((letter) => letter === 'x').length;
    const kind = script[number - 1] ?? '.';
    const reply = [
      kind === 'z' ? 0 : number,
      ...Array(size.command.lengths[0] - 1).fill(number),
      ...ENDINGS[kind],
    ];
    if (kind === 'h') send([reply.pop()], 3);
    send(reply, kind === 'h' || number === 1 ? 1 : 5);
  };
  const notices = [];
  const notify = ({ kind }) => kind !== 'trace' && notices.push(kind);
  const exchange = new Exchange({ name: 'unit', read: inbox.take.bind(inbox), write }, notify);
  exchange.setLandmark({ command: command('m', 1), received: Uint8Array.of(1, 0) });
  const size = new RequestSize([command('x', length)]);
  const stream = new ReplyStream(exchange, size);
  const read = async (demand = {}) =>
    (await stream.read(demand))
      .map(({ bytes }) => [...new Set(bytes.subarray(1))].join('+'))
      .join();
  return inVirtualTime(
    () => job({ read, stream, size, notices, heard: () => heard.join('') }),
    60_000,
  );
}

test.each([
  ['....', '1 2 3', [], 'xxxxx'],
  ['..s..', '1 4 5', ['alarm'], 'xxxmxxxx'],
  ['..-..', '1 2 4', ['retry'], 'xxxmxx'],
  ['..+..', '1 4 5', ['retry'], 'xxxmxxxx'],
  ['.h...', '1 4 5', ['retry'], 'xxxmxxxx'],
  ['.-h..', '1 4 5', ['retry', 'retry'], 'xxmxmxxxx'],
  ['.zzz.', '1,2,3,4 5 6', [], 'xxxxxxxx'],
])('"%s" releases %s, and reports %j', (script, released, reports, commands) =>
  withStream(script, async ({ read, notices, heard }) => {
    const batches = [await read(), await read(), await read()];
    expect([batches.join(' '), notices, heard()]).toEqual([released, reports, commands]);
  }),
);

test('it asks ahead only while more is wanted', () =>
  withStream('', async ({ read, heard }) => {
    const demand = { wantsMore: () => false };
    expect([await read(demand), await read(demand), heard()]).toEqual(['1', '2', 'xxx']);
  }));

test('replies too short to test are joined in order, and a bad status drops them all', () =>
  withStream(
    '....s',
    async ({ read }) => expect([await read(), await read()]).toEqual(['1+2', '6+7']),
    3000,
  ));

test('one that is too short is joined to a long one after it', () =>
  withStream(
    '',
    async ({ read, size }) => {
      const demand = { wantsMore: () => false };
      const growing = read(demand);
      size.commands[0] = command('x', 5000);
      expect([await growing, await read(demand)]).toEqual(['1+2', '3']);
    },
    3000,
  ));

test('a command that has been sent ahead is followed up, though nothing more is wanted', () =>
  withStream('..s', async ({ read, stream, notices }) => {
    const answers = [true, true];
    await read({ wantsMore: () => answers.shift() ?? false });
    await stream.rest();
    expect(notices).toEqual(['alarm']);
  }));

test('a reply is as old as its request', () =>
  withStream('', async ({ stream }) => {
    await stream.read({ wantsMore: () => false });
    await new Promise((resolve) => setTimeout(resolve, 5000));
    expect((await stream.read({}))[0].fetchedAtMs).toBe(1);
  }));

test.each([
  ['..s', ['alarm'], 'xxxm'],
  ['.-', ['retry'], 'xxm'],
  ['...', [], 'xxx'],
])(
  'coming to rest after "%s" reports %j, and leaves the link in step',
  (script, reports, commands) =>
    withStream(script, async ({ read, stream, notices, heard }) => {
      await read();
      await stream.rest();
      expect([notices, heard()]).toEqual([reports, commands]);
    }),
);
