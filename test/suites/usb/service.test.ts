import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { condition, nextKeyOf, noise } from '../../helpers/reference.js';
import { OWN_BYTES, startServer } from '../../helpers/server.js';
import { guestWithSocket, PATHS } from './rig/paths.js';

// Only a guest's kernel is ever fed, so the tests of refusing to feed are here too.

const SWIFTRNG = PATHS['a SwiftRNG as 1fc9:8111'];
const TRACE = 'strace -f --seccomp-bpf -xx -s 64 -P /dev/random -e trace=ioctl,write';
const traced = (bytes: Buffer) => bytes.toString('hex').replace(/../g, '\\x$&');

/** For each traced feed, the number of the reply that its key rests on, or -1 if it is no such key. */
function originsOf(trace: string, replies: Buffer[]) {
  let chain = Buffer.alloc(32);
  return [...trace.matchAll(/buf="([^"]+)"/g)].map(([, fed]) => {
    const keys = replies
      .slice(0, -1)
      .map((reply, at) => nextKeyOf(chain, [reply], replies[at + 1], 512, 6));
    const origin = keys.findIndex(({ key }) => traced(key) === fed);
    chain = keys[origin]?.chain ?? chain;
    return origin;
  });
}

describe('in a guest', () => {
  const hostNoise = noise(1e6);
  const cleanUps = [];
  afterAll(() => cleanUps.forEach((cleanUp) => cleanUp()));
  const rig = guestWithSocket(async (folder) => {
    writeFileSync(join(folder, 'noise'), hostNoise);
    const egd = join(folder, 'egd');
    await startServer(
      { onTestFinished: (cleanUp) => cleanUps.push(cleanUp) },
      '-d',
      `emulator,noise=${folder}/noise`,
      '--egd',
      egd,
      ...OWN_BYTES,
    );
    return [
      '-chardev',
      `socket,id=egd,path=${egd}`,
      '-object',
      'rng-egd,id=rng,chardev=egd',
      '-device',
      'virtio-rng-pci,rng=rng',
    ];
  });
  const run = (command: string) => rig.guest.run(command);

  async function withServer(flags: string, job: () => Promise<void>) {
    const server = run(`echo $$ > server; exec getrnd serve --http 8642 ${flags}`);
    await rig.guest.until('netstat -ltn | grep -q 8642');
    await job().finally(() => run('kill $(cat server)'));
    expect((await server).code).toBe(0);
  }

  test("QEMU's rng-egd brings the host server's bytes to /dev/hwrng", async () => {
    const { text } = await run('dd if=/dev/hwrng bs=16 count=200 | base64');
    const words = Buffer.from(text, 'base64')
      .toString('latin1')
      .match(/[^]{16}/g);
    const places = words.map((word) => hostNoise.indexOf(word, 0, 'latin1'));
    expect([new Set(places).size, Math.min(...places) >= 16_000]).toEqual([200, true]);
  });

  test('feed credits a key of the device alone', async () => {
    const { replies } = await rig.plug(SWIFTRNG);
    const { text, stderr } = await run(`${TRACE} getrnd feed --once --json`);
    expect(JSON.parse(text)).toMatchObject({
      bytes: 64,
      credited: true,
      reseeded: true,
      emulated: true,
    });
    expect(stderr).toMatch(/RNDADDENTROPY, {entropy_count=512, buf_size=64, buf="[^"]+"}\) = 0/);
    expect(originsOf(stderr, replies)[0]).toBeGreaterThan(0);
    expect(stderr).toMatch(/RNDRESEEDCRNG.* = 0/);
  });

  test('without the privilege it mixes in, and says so', async () => {
    const { replies } = await rig.plug(SWIFTRNG);
    const { code, stderr } = await run(
      `chmod 666 /dev/ttyACM*; ${TRACE} -u owner getrnd feed --once`,
    );
    expect([code, stderr]).toEqual([0, expect.stringMatching(/not credited: .*EPERM/)]);
    expect(originsOf(stderr, replies)[0]).toBeGreaterThan(0);
    expect(stderr).toContain(`${/buf="([^"]+)"/.exec(stderr)[1]}", 64) = 64`);
  });

  test("the vendor's -fep feeds on a timer, and is loud about an unplug", async () => {
    const emulator = await rig.plug(SWIFTRNG);
    const feeding = run('getrnd -fep --interval 0.2 --verbose 2> log');
    await rig.guest.until('[ $(grep -c ", credited" log) -ge 3 ]');
    rig.socket.unplug();
    expect([(await feeding).code, emulator.heard]).toEqual([4, expect.stringMatching(/^mvs9x+$/)]);
  });

  test('serve --feed-kernel draws each feed from a reply of its own', async () => {
    const { replies } = await rig.plug(SWIFTRNG);
    const server = run(
      `${TRACE} -o feeds sh -c 'echo $$ > server; exec getrnd serve --feed-kernel --interval 0.5'`,
    );
    await rig.guest.until('[ $(grep -c "RNDADDENTROPY.* = 0" feeds) -ge 4 ]');
    await run('kill $(cat server)');
    await server;
    const origins = originsOf((await run('cat feeds')).text, replies);
    expect(origins.length).toBeGreaterThan(3);
    // A feed uses up two replies, and passes over one that was asked for before it began.
    origins.forEach((origin, at) => expect(origin).toBeGreaterThan((origins[at - 1] ?? -2) + 2));
  });

  test('the emulator is refused, directly or through a server', async () => {
    const refused = { code: 2, stderr: expect.stringMatching(/^(?![^]*RNDADD)[^]*never fed/) };
    for (const command of ['feed', 'serve --feed-kernel'])
      expect(await run(`${TRACE} getrnd ${command} -d emulator`)).toMatchObject(refused);
    await withServer('-d emulator', async () => {
      expect(await run(`${TRACE} getrnd feed -d http://127.0.0.1:8642`)).toMatchObject(refused);
    });
  });

  test("Debian's rngd reads the FIFO, while the server feeds and reports", async () => {
    const { replies } = await rig.plug(SWIFTRNG);
    await withServer(`--fifo fifo --feed-kernel ${OWN_BYTES.join(' ')}`, async () => {
      await rig.guest.until('[ -p fifo ]');
      const rngd = run(
        `${TRACE} -o rngd.log sh -c 'echo $$ > rngd.pid; exec rngd -f -r fifo --no-drng=1 --no-tpm=1'`,
      );
      await rig.guest.until('grep -q "RNDADDENTROPY.* = 0" rngd.log');
      await run('kill -9 $(cat rngd.pid)');
      await rngd;
      const status = JSON.parse((await run('getrnd status -d http://127.0.0.1:8642 --json')).text);
      expect(status).toMatchObject({ healthy: true, lastFeed: { credited: true } });
      const given = /buf="((?:\\x..){6})/.exec((await run('cat rngd.log')).text)[1];
      expect(traced(condition('sha256', Buffer.concat(replies.slice(1)), 6))).toContain(given);
      expect((await run('getrnd feed --once -d http://127.0.0.1:8642')).code).toBe(0);
    });
  });
});
