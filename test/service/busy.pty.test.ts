import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { getrnd, start, until } from '../helpers/run.js';
import { startServer } from '../helpers/server.js';
import { test } from '../helpers/test.js';

describe.runIf(process.platform === 'linux')('a device that our own server holds', () => {
  test('is named as such by each command, with a -d that works', async ({
    plug,
    onTestFinished,
  }) => {
    const { path } = await plug('swiftrng');
    const { child, url } = await startServer({ onTestFinished }, '-d', path);
    const sentence = `${path} is busy: "getrnd serve" (process ${child.pid}) is using it; draw from it with "-d ${url}"`;
    const results = await Promise.all(
      ['seed', 'list', 'doctor'].map((command) => getrnd(command, '-d', path)),
    );
    for (const { text, stderr } of results) expect(text + stderr).toContain(sentence);
    expect(results[0].code).toBe(3);
    expect((await getrnd('seed', '-d', url)).text).toMatch(/^[\da-f]{64}\n$/);
  });

  test.for([
    [['--http=0', '--token-file', 'token'], /"-d http:\/\/127.0.0.1:\d+" and its credentials/],
    [['--http', '0', '--egd', 'tcp://127.0.0.1:0'], /"-d http:\/\/127.0.0.1:PORT"/],
    [['--fifo', 'fifo'], /"getrnd serve" .* using it\n.*no HTTP outlet/],
  ])('with %s', async ([flags, advice], { plug, folder, onTestFinished }) => {
    const { path } = await plug('swiftrng');
    writeFileSync(join(folder, 'token'), 'x'.repeat(32), { mode: 0o600 });
    const { child, seen } = start(['-d', path, 'serve', ...flags], { cwd: folder });
    onTestFinished(() => void child.kill());
    await until(() => seen.stderr.includes('Serving'));
    expect((await getrnd('model', '-d', path)).stderr).toMatch(advice);
  });

  test('is not confused with a download to a file named serve', async ({
    plug,
    folder,
    onTestFinished,
  }) => {
    const rig = await plug('tl200', '--pace');
    const { child } = start(['download', '-d', rig.path, '-o', 'serve'], { cwd: folder });
    onTestFinished(() => void child.kill('SIGKILL'));
    await until(() => rig.letters().length > 0);
    expect((await getrnd('model', '-d', rig.path)).stderr).toContain(
      `busy: process ${child.pid} is using it`,
    );
  });
});
