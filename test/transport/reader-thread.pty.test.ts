import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { expect, onTestFinished, vi } from 'vitest';
import { startDescriptorIo } from '../../src/transport/descriptor-io.js';
import { LoadGauge } from '../../src/transport/load-gauge.js';
import { ReaderThread } from '../../src/transport/reader-thread.js';
import { openSerialPort } from '../../src/transport/serial-port.js';
import * as terminalInput from '../../src/transport/terminal-input.js';
import { bareEmulator, TL_NOISE } from '../helpers/in-process.js';
import { openPty } from '../helpers/pty.js';
import { noise } from '../helpers/reference.js';
import { AGAIN_IF_STALLED, IF_STALLED } from '../helpers/stall.js';
import { test } from '../helpers/test.js';
import { transportContract } from '../helpers/transport-contract.js';

vi.mock('node:os', async (original) => ({ ...(await original()), availableParallelism: () => 2 }));

const gather = vi.spyOn(ReaderThread.prototype, 'gather');

const block = (ms: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** A thread reads it for as long as `gauge` says so. */
async function openThreadedAt(path: string) {
  const gauge = { wantsThread: true, count() {}, end() {} };
  const transport = await openSerialPort(path, undefined, (...args) =>
    startDescriptorIo(...args, () => gauge),
  );
  onTestFinished(() => transport.close());
  for (gather.mockClear(); gather.mock.calls.length === 0;) await transport.read(1, 10);
  return { transport, gauge };
}

async function openThreaded() {
  const pty = openPty((bytes) => receive(bytes));
  const receive = bareEmulator('tl200', pty.write);
  onTestFinished(pty.close);
  return { ...(await openThreadedAt(pty.path)), write: pty.write, unplug: pty.close };
}

transportContract('a serial port read by a thread', TL_NOISE, openThreaded);

test('a port that changes hands in mid-stream gives every byte once, in order', async () => {
  const { transport, gauge, write } = await openThreaded();
  const [sent, got] = [[], []];
  let [owed, turn] = [0, 0];
  gather.mockClear();
  while (new Set(gather.mock.contexts).size < 6) {
    // More is always on its way, and some reads time out.
    if (owed < 40_000) {
      sent.push(noise(30_000, `piece ${turn}`));
      write(sent.at(-1));
      owed += 30_000;
    }
    if (++turn % 7 === 0) gauge.wantsThread = !gauge.wantsThread;
    got.push(await transport.read([16_001, 1, 100_000, 4095][turn % 4], 5));
    owed -= got.at(-1).length;
  }
  // It would outlast the test if it ended only by its timer.
  if (owed > 0) got.push(await transport.read(owed, 600_000));
  expect(Buffer.concat(got).equals(Buffer.concat(sent))).toBe(true);
});

test.for([true, false])(
  'a read that times out in a stall has what came meanwhile; the thread stays: %s',
  AGAIN_IF_STALLED,
  async (stays) => {
    const { transport, gauge, write } = await openThreaded();
    gauge.wantsThread = stays;
    const reading = transport.read(100, 1);
    write('stray');
    block(100);
    expect(Buffer.from(await reading).toString(), IF_STALLED).toBe('stray');
  },
);

test('timers run between replies, though the next is always there already', async ({ plug }) => {
  const { transport } = await openThreadedAt((await plug('swiftrng-pro')).path);
  let ticks = 0;
  const timer = setInterval(() => ticks++, 1);
  onTestFinished(() => clearInterval(timer));
  for (let count = 0; count < 20; count++) {
    await transport.write(Buffer.from('x'));
    const reading = transport.read(16_001, 30_000);
    block(20);
    expect(await reading).toHaveLength(16_001);
  }
  expect(ticks).toBeGreaterThanOrEqual(19);
});

test('the thread keeps a port that can no longer be opened', async () => {
  const { transport, gauge, write } = await openThreaded();
  const open = vi.spyOn(terminalInput, 'openInput').mockThrow(new Error('EMFILE'));
  onTestFinished(() => open.mockRestore());
  gauge.wantsThread = false;
  await transport.read(1, 20);
  write('still here');
  expect(Buffer.from(await transport.read(10, 30_000)).toString()).toBe('still here');
  expect(open).toHaveBeenCalled();
});

test('the thread notices an unplug with no read waiting', async () => {
  const { transport, unplug } = await openThreaded();
  unplug();
  expect(await transport.ended).toMatchObject({ code: 'link-lost' });
});

test('closing leaves no descriptor of the thread open', async () => {
  const counts = [];
  for (let round = 0; round < 4; round++) {
    const { transport, unplug } = await openThreaded();
    await transport.close();
    unplug();
    counts.push(readdirSync('/dev/fd').length);
  }
  expect(counts[3]).toBeLessThanOrEqual(counts[1]);
});

test('a thread that cannot open the port is never ready, and the link stays', async () => {
  const lost = vi.fn();
  const thread = new ReaderThread('/dev/no-such-port', { data() {}, missing: () => 0, lost });
  const [worker] = await once(process, 'worker');
  await new Promise((resolve) => worker.on('exit', resolve));
  expect([thread.isReady, lost.mock.calls]).toEqual([false, []]);
});

test('the gauge asks for a thread only under lasting load, and with a core to spare', () => {
  const load = vi.spyOn(performance, 'eventLoopUtilization');
  onTestFinished(() => load.mockRestore());
  const gauge = new LoadGauge();
  const after = (bytes: number, utilization: number) => {
    load.mockReturnValue({ idle: 0, active: 0, utilization });
    gauge.count(bytes);
    return gauge.wantsThread;
  };
  expect([after(10e6, 1), after(22e6, 0.6), after(32e6, 0.9)]).toEqual([false, false, true]);
  expect([after(32e6, 0.6), after(32e6, 0.3), after(32e6, 0.9)]).toEqual([true, false, true]);
  const second = new LoadGauge();
  expect(after(32e6, 1)).toBe(false);
  second.end();
  expect(after(32e6, 1)).toBe(true);
  gauge.end();
});
