// What we rely on though Node and serialport do not promise it. Each test runs the real thing.
import { constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { polledInput, terminalInput } from '../../src/transport/polled-input.js';
import { openSerialPort } from '../../src/transport/serial-port.js';
import { openPty } from '../helpers/pty.js';

// As on systems that do not tell who holds a lock.
vi.mock('../../src/transport/port-lock.js', () => ({ lockHolder() {}, async listFewLocks() {} }));

function plug() {
  const pty = openPty(() => undefined);
  onTestFinished(pty.close);
  return pty;
}

test.each([terminalInput, polledInput])(
  '%o reads into our buffer, and closes our descriptor',
  async (open) => {
    const { path, write } = plug();
    const fd = openSync(path, constants.O_RDONLY | constants.O_NOCTTY | constants.O_NONBLOCK);
    const [buffer, callback] = [Buffer.alloc(64), vi.fn()];
    const input = open(fd, { buffer, callback }).resume();
    write(Buffer.from('bytes\n'));
    await vi.waitUntil(() => callback.mock.calls.length > 0, 30_000);
    expect(buffer.toString('latin1', 0, callback.mock.calls[0][0])).toBe('bytes\n');
    input.destroy();
    expect(() => fstatSync(fd)).toThrow('EBADF');
  },
);

test("serialport's words for a locked port are known", async () => {
  const { path } = plug();
  const owner = await openSerialPort(path);
  await expect(openSerialPort(path)).rejects.toMatchObject({ code: 'busy' });
  await owner.close();
});

test("serialport's words for a device that is no terminal are known", async () => {
  await expect(openSerialPort('/dev/null')).rejects.toThrow('is not a serial port');
});

test('serialport and usb are held to the versions that were tested', () => {
  const { serialport, usb } = JSON.parse(readFileSync('package.json', 'utf8')).dependencies;
  for (const range of [serialport, usb]) expect(range).toMatch(/^\d+\.\d+\.\d+$/);
});
