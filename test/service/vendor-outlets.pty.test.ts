import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { ioctlNumbers } from '../../src/service/kernel-feed.js';
import { start, startProgram, until } from '../helpers/run.js';
import { areDistinctDeviceBytes, OWN_BYTES, startServer } from '../helpers/server.js';
import { test } from '../helpers/test.js';
import { expectVendorProtocol } from '../helpers/vendor-pipe.js';

const VENDOR_CLIENT = join(import.meta.dirname, '../helpers/vendor-client.cjs');
const client =
  (path: string) =>
  (...requests: string[]) =>
    startProgram(process.execPath, [VENDOR_CLIENT, path, ...requests]).done;

describe.concurrent('--pipe', () => {
  test('speaks all ten commands', async ({ folder, plug, onTestFinished }) => {
    const [rig, path] = [await plug('swiftrng-pro', '--serial', 'P'), join(folder, 'pipe')];
    const { status } = await startServer(
      { onTestFinished },
      '-d',
      rig.path,
      '--pipe',
      path,
      ...OWN_BYTES,
    );
    await expectVendorProtocol(rig, client(path));
    expect((await status()).bytesByOutlet.pipe).toBe(548_048);
  });

  test.for([
    ['emulator:tl200', '8:1', '0:1'],
    ['emulator,fault=dead-noise1', '8:1', '9:1'],
    ['emulator,fault=hum', '0:1', '1:1'],
  ])(
    'on %s closes at %s, and still answers %s',
    async ([device, refused, served], { folder, onTestFinished }) => {
      const path = join(folder, 'pipe');
      await startServer({ onTestFinished }, '-d', device, '--pipe', path);
      expect([
        (await client(path)(refused)).text,
        (await client(path)(served)).text.length,
      ]).toEqual(['closed\n', 3]);
    },
  );
});

describe.concurrent('--egd', () => {
  test('serves loopback TCP', async ({ plug, onTestFinished }) => {
    const rig = await plug('swiftrng-z');
    const { seen } = await startServer(
      { onTestFinished },
      '-d',
      rig.path,
      ...OWN_BYTES,
      '--egd',
      'tcp://localhost:0',
    );
    const port = Number(/tcp:\/\/127.0.0.1:(\d+)/.exec(seen.stderr)[1]);
    const bytes = Buffer.concat(
      await connect(port, '127.0.0.1')
        .end(Buffer.of(2, 240, 2, 16))
        .toArray(),
    );
    expect([bytes.length, areDistinctDeviceBytes(rig.replies(), [bytes])]).toEqual([256, true]);
  });

  test('frees the place of a TCP client that leaves during an outage', async ({
    onTestFinished,
  }) => {
    const { seen } = await startServer(
      { onTestFinished },
      '-d',
      '/no/port',
      '--wait',
      '--egd',
      'tcp://0',
    );
    const port = Number(/tcp:\/\/127.0.0.1:(\d+)/.exec(seen.stderr)[1]);
    expect(
      await connect(port, '127.0.0.1')
        .end(Buffer.of(2, 8, 2, 8))
        .toArray(),
    ).toEqual([]);
  });

  test.for(['127.0.0.1:8708', 'tcp:127.0.0.1:8708'])(
    'warns that %s is a path',
    async (path, { folder }) => {
      const { child, seen, done } = start(['serve', '-d', 'emulator', '--egd', path], {
        cwd: folder,
      });
      await until(() => seen.stderr.includes('Serving'));
      child.kill();
      expect((await done).stderr).toContain('write tcp://127.0.0.1:8708');
    },
  );
});

test("the kernel's ioctl numbers follow the architecture", () => {
  expect(['arm64', 'ppc64'].map((arch) => ioctlNumbers(arch).addEntropy)).toEqual([
    0x40085203, 0x80085203,
  ]);
  expect(() => ioctlNumbers('sparc')).toThrow('does not know');
});
