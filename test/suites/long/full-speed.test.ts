import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text as textOf } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { keystream } from '../../../src/emulator/noise.js';
import { spawnOnPty } from '../../helpers/rig.js';
import { BIN, getrnd, summaryOf } from '../../helpers/run.js';

/** With no tap or relay on the wire, which would be slower than the download. */
async function unpacedPro() {
  const { path, unplug } = await spawnOnPty([BIN, 'emulate', 'swiftrng-pro', '--seed', 'soak']);
  onTestFinished(unplug);
  return path;
}

const SOAK_BYTES = Number(process.env.SOAK_BYTES ?? 1e10);

test(`${SOAK_BYTES / 1e9} GB of sound noise gives no failure`, async () => {
  const flags = ['-d', await unpacedPro(), '-n', SOAK_BYTES, '-o', '/dev/null', '--json'];
  const { code, text, stderr } = await getrnd('download', ...flags);
  expect(code, stderr).toBe(0);
  expect(JSON.parse(text)).toMatchObject({ bytes: SOAK_BYTES, healthTests: true, retries: 0 });
});

// Long enough for a thread to take the port over, if the load calls for one.
test('500 MB at full speed are exactly what the device sent', async () => {
  const flags = ['-d', await unpacedPro(), '-n', '500MB', '--condition', 'none', '--json'];
  const download = spawn(process.execPath, [BIN, 'download', ...flags]);
  onTestFinished(() => void download.kill());
  const [closed, stderr] = [once(download, 'close'), textOf(download.stderr)];
  const sent = keystream('soak', 'noise');
  sent(16_000); // The start-up test's.
  let wrongChunks = 0;
  for await (const chunk of download.stdout) if (!chunk.equals(sent(chunk.length))) wrongChunks++;
  expect([(await closed)[0], wrongChunks], await stderr).toEqual([0, 0]);
  expect(summaryOf(await stderr)).toMatchObject({ bytes: 5e8, retries: 0 });
});
