import { describe, expect, onTestFinished, test } from 'vitest';
import type { Transport } from '../../src/transport/transport.js';

/** A transport to an emulated TL200, and a way to pull its plug. */
type Open = () => Promise<{ transport: Transport; unplug?: () => void | Promise<void> }>;

const download = (count: number) => Uint8Array.of(0x78, count & 0xff, count >> 8);

/** What `Transport` promises. `expected` is the noise that the device will send. */
export function transportContract(name: string, expected: Buffer, open: Open, unplugs = true) {
  const opened = async () => {
    const link = await open();
    onTestFinished(() => link.transport.close());
    return link;
  };
  describe(`${name} keeps the transport contract`, () => {
    test('carries every byte, in order, whatever the packet edges', async () => {
      const { transport } = await opened();
      const replies: Uint8Array[] = [];
      for (const count of [1, 10, 13, 17, 19, 61, 62, 63, 64, 123, 511, 512, 4096, 50_000]) {
        await transport.write(download(count));
        const reply = await transport.read(count + 1, 10_000);
        expect([reply.length, reply[count]]).toEqual([count + 1, 0]);
        replies.push(reply.subarray(0, count));
      }
      // Compared only now: no later read may have written over an earlier result.
      const all = Buffer.concat(replies);
      expect(all.equals(expected.subarray(0, all.length))).toBe(true);
    });

    test('loses nothing when less is wanted than arrives', async () => {
      const { transport } = await opened();
      await transport.write(download(2000));
      let got = Buffer.alloc(0);
      while (got.length < 2001) got = Buffer.concat([got, await transport.read(1, 10_000)]);
      expect(got.subarray(0, 2000).equals(expected.subarray(0, 2000))).toBe(true);
    });

    test('a time-out gives what there is, and the link goes on', async () => {
      const { transport } = await opened();
      expect(await transport.read(1, 150)).toHaveLength(0);
      await transport.write(Buffer.from('m'));
      expect(Buffer.from(await transport.read(100, 500)).toString()).toBe('TL200 \0');
    });

    test('each read has its own deadline, whatever those before it had', async () => {
      const { transport } = await opened();
      for (const earlierMs of [30, 30_000]) {
        await transport.write(Buffer.from('m'));
        for (let left = 7; left > 0;) left -= (await transport.read(left, earlierMs)).length;
        const startMs = performance.now();
        await transport.read(1, 200);
        expect(performance.now() - startMs).toBeGreaterThan(150);
        expect(performance.now() - startMs).toBeLessThan(25_000);
      }
    });

    test('closing rejects a waiting read and all later calls', async () => {
      const { transport } = await opened();
      const waiting = expect(transport.read(1, 30_000)).rejects.toMatchObject({ code: 'closed' });
      await Promise.all([transport.close(), transport.close(), waiting]);
      await expect(transport.read(1, 10)).rejects.toMatchObject({ code: 'closed' });
      await expect(async () => transport.write(Buffer.from('m'))).rejects.toMatchObject({
        code: 'closed',
      });
    });

    if (!unplugs) return;
    test('an unplug is link-lost, for a waiting read and all later calls', async () => {
      const { transport, unplug } = await opened();
      const lost = { code: 'link-lost' };
      const waiting = expect(transport.read(60_000, 30_000)).rejects.toMatchObject(lost);
      await unplug!();
      await waiting;
      await expect(async () => transport.write(Buffer.from('m'))).rejects.toMatchObject(lost);
    });
  });
}
