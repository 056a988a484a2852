import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { parseSize } from '../../src/support/sizes.js';
import { identifyDevice } from '../../src/devices/link.js';
import { GetrndError } from '../../src/index.js';
import { Inbox } from '../../src/transport/inbox.js';
import { ftdiPayload } from '../../src/transport/ftdi-line.js';
import { inVirtualTime } from '../helpers/virtual-time.js';

test('any replies give a clean result or one of our errors, and never a hang', async () => {
  const framed = (length: number) =>
    fc
      .uint8Array({ minLength: length, maxLength: length })
      .map((bytes) => Buffer.concat([bytes, Buffer.of(0)]));
  const reply = (length: number) =>
    fc.oneof({ weight: 6, arbitrary: framed(length) }, fc.uint8Array({ maxLength: 40 }));
  const script = (lengths: number[]) =>
    fc.tuple(...lengths.map((length) => fc.array(reply(length), { minLength: 1, maxLength: 3 })));
  const ends = new Set<string>();
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(script([6, 3, 30, 1, 4]), script([8, 4, 15, 1024, 0])),
      async (replies) => {
        const inbox = new Inbox();
        const transport = {
          kind: 'serial',
          name: 'fuzz',
          read: (wanted, ms) => inbox.take(wanted, ms),
          async write([code]) {
            const queue = replies[{ m: 0, v: 1, s: 2, p: 3, f: 3 }[String.fromCharCode(code)] ?? 4];
            inbox.put(queue.length > 1 ? queue.shift() : queue[0]);
          },
          async close() {},
        };
        const job = async () => {
          const { identity, driver, family } = await identifyDevice(transport, { notify() {} });
          expect(Object.values(identity).join('')).not.toMatch(/\p{Cc}/u);
          if (family !== 'tl')
            return void expect((await driver.histograms()).map(({ length }) => length)).toEqual([
              256, 256,
            ]);
          const profile = await driver.getProfile().catch(() => 1);
          expect([1, 2, 3, 4, 5]).toContain(profile);
          expect([...(await driver.permutation(2))].sort()).toEqual([1, 2]);
        };
        await inVirtualTime(job, 30_000).catch((error) => {
          if (!(error instanceof GetrndError)) throw error;
          ends.add(error.code);
        });
      },
    ),
    { numRuns: 300 },
  );
  expect([...ends]).toEqual(expect.arrayContaining(['link-garbled', 'unsupported', 'health-test']));
});

test.for([
  [8192, 5],
  [1, 5],
  [1, 99],
])('a line that brings %i bytes unasked every %i ms is never written to', async ([size, gapMs]) => {
  const inbox = new Inbox();
  const write = vi.fn();
  const transport = { name: 'flood', read: inbox.take.bind(inbox), write, async close() {} };
  const send = () => (inbox.put(Buffer.alloc(size)), setTimeout(send, gapMs));
  const job = () => (send(), identifyDevice(transport, { notify() {} }));
  await expect(inVirtualTime(job, 15_000)).rejects.toThrow('keeps sending bytes unasked');
  expect(write).not.toHaveBeenCalled();
});

test('FTDI framing keeps exactly the bytes past each header, in any transfer', () => {
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 1200, size: 'max' }),
      fc.constantFrom(8, 64, 512),
      (transfer, size) => {
        expect([...ftdiPayload(transfer, size)]).toEqual([
          ...transfer.filter((_, at) => at % size >= 2),
        ]);
      },
    ),
    { numRuns: 500 },
  );
});

test('any text is a safe count, or is refused and quoted', () => {
  const unit = fc.constantFrom(...'00112359.,_eE+- kKMGTiBb');
  fc.assert(
    fc.property(
      fc.oneof(fc.string({ unit, maxLength: 8 }), fc.string({ unit: 'binary' })),
      (text) => {
        let bytes;
        try {
          bytes = parseSize(text);
        } catch (error) {
          return void expect([error.code, error.message.includes(`"${text}"`)]).toEqual([
            'usage',
            true,
          ]);
        }
        expect(Number.isSafeInteger(bytes) && bytes >= 0).toBe(true);
        if (!Number.isNaN(Number(text))) expect(bytes).toBe(Number(text));
      },
    ),
    { numRuns: 5000 },
  );
});
