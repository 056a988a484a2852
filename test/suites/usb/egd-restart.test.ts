import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, describe, expect, test } from 'vitest';
import { start, until } from '../../helpers/run.js';
import { guestWithSocket } from './rig/paths.js';

const REBIND =
  'cd /sys/bus/virtio/drivers/virtio_rng; for d in virtio*; do echo $d > unbind; echo $d > bind; done';
/** The driver asks for more as soon as its buffer is empty. */
const EMPTY_THE_BUFFER = 'timeout 10 /usr/bin/dd if=/dev/hwrng of=/dev/null iflag=nonblock';

/** The option that the manual gives for this version of QEMU. */
function reconnectOption(version: string) {
  const manual = readFileSync('docs/serve.md', 'utf8');
  const [, since, older] = /Before QEMU ([\d.]+), write `(\S+)`/.exec(manual);
  const isOlder = version.localeCompare(since, 'en', { numeric: true }) < 0;
  return isOlder ? older : /-chardev socket,id=egd,\S*,(\S+)/.exec(manual)[1];
}

const QEMU = /version ([\d.]+)/.exec(String(execFileSync('qemu-system-x86_64', ['--version'])))[1];

test('the recipe has the option that each QEMU knows', () => {
  expect(['7.2.0', '9.1.3', '9.2.0', '10.2.0'].map(reconnectOption)).toEqual([
    'reconnect=1',
    'reconnect=1',
    'reconnect-ms=1000',
    'reconnect-ms=1000',
  ]);
});

describe.each(['TCP', 'a Unix socket'])(
  "QEMU's rng-egd over %s, across a restart of the server",
  (kind) => {
    let server: ReturnType<typeof start>;
    let place: string;
    const startServer = async () => {
      server = start(['serve', '-d', 'emulator', '--egd', place]);
      await until(() => server.seen.stderr.includes('Serving'));
      place = /EGD on (\S+)/.exec(server.seen.stderr)[1];
    };
    const stopServer = () => (server.child.kill(), once(server.child, 'close'));
    afterAll(stopServer);
    const rig = guestWithSocket(async (folder) => {
      place = kind === 'TCP' ? 'tcp://127.0.0.1:0' : `${folder}/egd`;
      await startServer();
      const address =
        kind === 'TCP' ? `host=127.0.0.1,port=${new URL(place).port}` : `path=${place}`;
      return `-chardev socket,id=egd,${address},${reconnectOption(QEMU)} -object rng-egd,id=rng,chardev=egd -device virtio-rng-pci,rng=rng`.split(
        ' ',
      );
    });
    const read = async (seconds = 30) =>
      Number(
        (await rig.guest.run(`timeout ${seconds} dd if=/dev/hwrng bs=64 count=20 | wc -c`)).text,
      );
    async function restart(meanwhile = () => undefined) {
      await stopServer();
      await meanwhile();
      await startServer();
      await delay(2500); // QEMU reconnects once a second.
    }
    const rebind = async () => (await rig.guest.run(REBIND), read(5));

    test('starves a guest that asked meanwhile, until its driver is bound anew', async () => {
      expect(await read()).toBe(1280);
      await restart(() => rig.guest.run(EMPTY_THE_BUFFER));
      expect(await read(2)).toBe(0);
      await until(async () => (await rebind()) === 1280, 60_000);
    });

    test('does no harm to a guest that did not ask', async () => {
      // The guest's kernel also reads, at times of its own, and then the attempt shows nothing.
      await until(
        async () => (await rebind()) === 1280 && (await restart(), await read(5)) === 1280,
        200_000,
      );
      expect(await read()).toBe(1280);
    });
  },
);
