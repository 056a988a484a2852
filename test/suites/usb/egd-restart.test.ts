import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, describe, expect, test } from 'vitest';
import { start, until } from '../../helpers/run.js';
import { guestWithSocket } from './rig/paths.js';

const REBIND =
  'cd /sys/bus/virtio/drivers/virtio_rng; for d in virtio*; do echo $d > unbind; echo $d > bind; done';
/** The driver asks for more as soon as its buffer is empty. */
const EMPTY_THE_BUFFER = 'timeout 10 /usr/bin/dd if=/dev/hwrng of=/dev/null iflag=nonblock';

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
      return `-chardev socket,id=egd,${address},reconnect=1 -object rng-egd,id=rng,chardev=egd -device virtio-rng-pci,rng=rng`.split(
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
