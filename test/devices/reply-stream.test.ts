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
  const transport = { name: 'unit', read: inbox.take.bind(inbox), write };
  const exchange = new Exchange(transport, notify, (status) => notices.push(`status ${status}`));
  exchange.setLandmark({ command: command('m', 1), received: Uint8Array.of(1, 0) });
  const size = new RequestSize([command('x', length)]);
  const stream = new ReplyStream(exchange, size);
  /** A reply is given as its number, and a `?` for each reply that is unconfirmed by then. */
  const describe = ({ kind, bytes, unconfirmedBytes }) =>
    kind !== 'reply'
      ? kind
      : [...new Set(bytes.subarray(1))].join('+') + '?'.repeat(unconfirmedBytes / length);
  const read = async (wantsMore = () => true, leastBytes = 0) =>
    (await stream.read(wantsMore, leastBytes)).map(describe).join();
  return inVirtualTime(
    () => job({ read, stream, size, notices, heard: () => heard.join('') }),
    60_000,
  );
}

test.each([
  ['....', '1? 2? 3? 4?', [], 'xxxxx'],
  ['.s..', '1? gap 3 4?', ['status 7'], 'xxmxxx'],
  ['.-..', '1? garbled 3 4?', ['retry'], 'xxmxxx'],
  ['.+..', '1? garbled 3 4?', ['retry'], 'xxmxxx'],
  ['.h..', '1? 2? garbled 4', ['retry'], 'xxxmxx'],
  ['.-z.', '1? garbled 3 4?', ['retry'], 'xxmxxx'],
  ['.-h.', '1? garbled garbled 4', ['retry', 'retry'], 'xxmxmxx'],
  ['.z..', '1? 2?? 3? 4?', [], 'xxxxx'],
  ['.zzzz.', '1? 2?? 3??? 4 5? 6?', [], 'xxxxxxx'],
  ['.zzh.', '1? 2?? 3??? garbled 5', ['retry'], 'xxxxmxx'],
])('"%s" gives %s, and reports %j', (script, expected, reports, commands) =>
  withStream(script, async ({ read, notices, heard }) => {
    const reads = [];
    while (reads.length < script.length) reads.push(await read());
    expect([reads.join(' '), notices, heard()]).toEqual([expected, reports, commands]);
  }),
);

test('it asks ahead only while more is wanted', () =>
  withStream('', async ({ read, heard }) => {
    const never = () => false;
    expect([await read(never), await read(never), heard()]).toEqual(['1?', '2?', 'xx']);
  }));

test('a batch ends at a spoiled reply, and a bad status drops it', () =>
  withStream('...-.s', async ({ read }) => {
    const batch = () => read(undefined, 5001);
    expect([await batch(), await batch(), await batch()]).toEqual(['1?,2?', '3?,garbled', 'gap']);
  }));

test('replies too short to test are joined in order, and a bad status drops them all', () =>
  withStream(
    '...s',
    async ({ read }) =>
      expect([await read(), await read(), await read()]).toEqual(['1+2?', 'gap', '5+6']),
    3000,
  ));

test('one that is too short is joined to a long one after it, and is as old as its request', () =>
  withStream(
    '',
    async ({ stream, size }) => {
      const growing = stream.read(() => false, 0);
      await new Promise((resolve) => setTimeout(resolve, 0));
      size.commands[0] = command('x', 5000);
      const [{ bytes, fetchedAtMs }] = await growing;
      expect([bytes.length, fetchedAtMs]).toEqual([8000, 0]);
    },
    3000,
  ));

test.each([
  ['.s', ['status 7'], 'xxm'],
  ['.-', ['retry'], 'xxm'],
  ['-', ['retry'], 'xm'],
  ['..', [], 'xx'],
])(
  'coming to rest after "%s" reports %j, and leaves the link in step',
  (script, reports, commands) =>
    withStream(script, async ({ read, stream, notices, heard }) => {
      await read();
      await stream.rest();
      expect([notices, heard()]).toEqual([reports, commands]);
    }),
);
