import { closeSync, openSync, readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { startBindingIo } from '../../src/transport/binding-io.js';
import { startDescriptorIo } from '../../src/transport/descriptor-io.js';
import { openSerialPort } from '../../src/transport/serial-port.js';
import { bareEmulator, TL_NOISE } from '../helpers/in-process.js';
import { flock, openPty } from '../helpers/pty.js';
import { transportContract } from '../helpers/transport-contract.js';

function plug() {
  const pty = openPty((bytes) => receive(bytes));
  const receive = bareEmulator('tl200', pty.write);
  onTestFinished(pty.close);
  return pty;
}

const openWith = (startIo) => async () => {
  const { path, close } = plug();
  return { transport: await openSerialPort(path, undefined, startIo), unplug: close };
};

transportContract('a serial port', TL_NOISE, openWith(startDescriptorIo));
// Without the unplug, on which the binding's Unix half spins. Windows has a different one.
transportContract("a serial port read Windows' way", TL_NOISE, openWith(startBindingIo), false);

test("the lock is the vendor's: an exclusive flock", async () => {
  const EXCLUSIVE_NOW = 2 | 4;
  const { path } = plug();
  const rival = openSync(path, 'r');
  const transport = await openSerialPort(path);
  expect(flock(rival, EXCLUSIVE_NOW)).toBe(-1);
  await transport.close();
  expect(flock(rival, EXCLUSIVE_NOW)).toBe(0);
  await expect(openSerialPort(path)).rejects.toMatchObject({ code: 'busy' });
  closeSync(rival);
});

test('opening and closing leaks no descriptor', async () => {
  const { path } = plug();
  const counts = [];
  for (let round = 0; round < 5; round++) {
    await (await openSerialPort(path)).close();
    counts.push(readdirSync('/dev/fd').length);
  }
  expect(counts[4]).toBeLessThanOrEqual(counts[1]);
});

test.each(['/dev/null', import.meta.filename])('%s is not a serial port', async (path) => {
  const hint = expect.stringContaining(`-d stream:${path}`);
  await expect(openSerialPort(path)).rejects.toMatchObject({ code: 'no-device', hint });
});
