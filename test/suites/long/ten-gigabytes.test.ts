import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { openPtyPair } from '../../helpers/pty.js';
import { BIN, getrnd } from '../../helpers/run.js';

// With no tap or relay on the wire, either of which would take longer than the download.
test('10 GB of sound noise gives no failure', async () => {
  const { master, path } = openPtyPair();
  const emulator = spawn(process.execPath, [BIN, 'emulate', 'swiftrng-pro', '--seed', 'soak'], {
    stdio: [master, master, 'pipe'],
  });
  onTestFinished(() => void emulator.kill());
  await once(emulator.stderr, 'data');
  const flags = ['-d', path, '-n', '10GB', '-o', '/dev/null', '--json'];
  const { code, text, stderr } = await getrnd('download', ...flags);
  expect(code, stderr).toBe(0);
  expect(JSON.parse(text)).toMatchObject({ bytes: 1e10, healthTests: true, retries: 0 });
});
