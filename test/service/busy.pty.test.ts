import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { getrnd, start, summaryOf, until } from '../helpers/run.js';
import { startServer } from '../helpers/server.js';
import { test } from '../helpers/test.js';

describe.runIf(process.platform === 'linux')('a device that our own server holds', () => {
  test('gives its bytes to each command that wants bytes for use', async ({
    plug,
    folder,
    onTestFinished,
  }) => {
    const { path } = await plug('swiftrng');
    const { child, url } = await startServer({ onTestFinished }, '-d', path);
    writeFileSync(join(folder, 'names'), 'Ann\nBob\n');
    const commands = [
      ['seed', /^[\da-f]{64}\n$/],
      ['seed --wait', /^[\da-f]{64}\n$/],
      ['password', /^\w{22}\n$/],
      ['sequence --max 3', /^\d \d \d\n$/],
      [`shuffle ${folder}/names --count 1`, /^(Ann|Bob)\n$/],
      ['download -n 4 --format hex', /^[\da-f]{8}\n$/],
    ] as const;
    for (const [command, output] of commands) {
      const { code, text, stderr } = await getrnd(...command.split(' '), '-d', path);
      expect([code, text], command + stderr).toEqual([0, expect.stringMatching(output)]);
      expect(stderr).toContain(
        `Drawing from "getrnd serve" (process ${child.pid}) at ${url}, which holds ${path}.\n`,
      );
      expect(stderr).toContain('runs on an emulator');
    }
    const { stderr } = await getrnd('download', '-n', 4, '--json', '-d', path);
    expect(summaryOf(stderr)).toMatchObject({ mixSystem: true, emulated: true });
  });

  test('is busy for whatever needs the device itself', async ({ plug, onTestFinished }) => {
    const { path } = await plug('tl200');
    const { child, url, status } = await startServer({ onTestFinished }, '-d', path);
    const sentence = `${path} is busy: "getrnd serve" (process ${child.pid}) is using it; draw from it with "-d ${url}"`;
    for (const command of [
      'download -n 1MB',
      'download -n 32 --condition auto',
      'download -n 32 --condition full-entropy --no-health-tests',
      '-dd -nb 32 -fn STDOUT',
      'test',
      'seed --no-mix-system',
      'seed --min-entropy 2',
      'seed --profile 3',
      'seed --baud 115200',
      'sequence --max 9 --on-device',
    ]) {
      const { code, stderr } = await getrnd(...command.split(' '), '-d', path);
      expect([code, stderr], command).toEqual([3, expect.stringContaining(sentence)]);
    }
    expect((await getrnd('doctor', '-d', path)).text).toContain(sentence);
    expect((await status()).bytesServed).toBe(0);
  });

  test('has its model and serial number listed, and its status shown', async ({
    plug,
    onTestFinished,
  }) => {
    const { path } = await plug('swiftrng');
    const { url, status } = await startServer({ onTestFinished }, '-d', path);
    const { serial } = (await status()).devices[0].info;
    expect(JSON.parse((await getrnd('list', '--json', '-d', path)).text).at(-1)).toMatchObject({
      model: 'SwiftRNG',
      serial,
      state: 'busy',
      emulated: true,
      problem: expect.stringContaining(url),
    });
    expect((await getrnd('status', '-d', path)).text).toMatch(
      new RegExp(`^Server +${url}\nState +healthy`),
    );
  });

  test('is busy when it is named, and the server would mix in another', async ({
    plug,
    onTestFinished,
  }) => {
    const [first, second] = [await plug('swiftrng'), await plug('swiftrng')];
    await startServer({ onTestFinished }, '-d', first.path, '-d', second.path);
    expect(await getrnd('seed', '-d', first.path)).toMatchObject({ code: 3, text: '' });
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
    expect((await getrnd('seed', '-d', path)).stderr).toMatch(advice);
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
