import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterEach, describe, expect, vi } from 'vitest';
import { runStatus } from '../../src/cli/run/status.js';
import { runningServices, serviceHolding } from '../../src/connect/running-service.js';
import { Client } from '../../src/sources/server/client.js';
import { getrnd, startProgram, until } from '../helpers/run.js';
import { startServer } from '../helpers/server.js';
import { test } from '../helpers/test.js';

/** What /proc shows. A test can hide a process's open files, and change its user or cgroup. */
const proc = vi.hoisted(() => ({ pids: [], hidesFiles: false, texts: new Map(), shown: [] }));
vi.mock('../../src/support/system-files.js', async (original) => {
  const real = await original();
  return {
    ...real,
    processIds: () => proc.pids,
    openFilesOf: (pid) => (proc.hidesFiles ? [] : real.openFilesOf(pid)),
    readText: (path) => proc.texts.get(path) ?? real.readText(path),
  };
});
vi.mock('../../src/discovery/find.js', () => ({ findCandidates: async () => [] }));
vi.mock('../../src/cli/terminal/print.js', async (original) => ({
  ...(await original()),
  show: async (_flags, _json, lines) => proc.shown.push(...lines),
}));

afterEach(() => {
  Object.assign(proc, { pids: [], hidesFiles: false, texts: new Map(), shown: [] });
});

const OTHER_USER = 'Uid:\t54321\t54321\t54321\t54321\n';

/** Listens on `port`, claims to hold `path`, and notes what it is asked for. */
async function listenAsServer({ onTestFinished }, path: string, port = 0) {
  const routes: string[] = [];
  const settings = { healthTests: true, source: 'combined' };
  const devices = [{ state: 'ready', info: { port: path }, settings }];
  const server = createServer(({ url }, response) => {
    routes.push(url);
    response.end(JSON.stringify({ healthy: true, devices }));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { routes, port: server.address().port };
}

/** A program that is not getrnd, with a server's command line. It locks the port `path`, if given. */
async function startLookalike({ onTestFinished }, port: number, path = '') {
  const script = `
    const path = '${path}';
    const opening = path && require('@serialport/bindings-cpp').autoDetect().open({ path, baudRate: 9600 });
    Promise.resolve(opening).then(() => console.error('ready'));
    setTimeout(() => {}, 60_000);`;
  const args = ['-e', script, 'getrnd', 'serve', '--http', String(port)];
  const { child, seen } = startProgram(process.execPath, args);
  onTestFinished(() => void child.kill());
  await until(() => seen.stderr.includes('ready'));
  return child.pid;
}

describe.runIf(process.platform === 'linux')('a service is not drawn from', () => {
  test("if another process listens on the port that the device's holder names", async ({
    plug,
    onTestFinished,
  }) => {
    const { path } = await plug('swiftrng');
    const { routes, port } = await listenAsServer({ onTestFinished }, path);
    await startLookalike({ onTestFinished }, port, path);
    expect(await getrnd('seed', '-d', path)).toMatchObject({
      code: 3,
      text: '',
      stderr: expect.stringContaining('is busy'),
    });
    expect(routes).toEqual(['/v1/status']);
  });

  test('if it does not hold the device', async ({ plug, onTestFinished }) => {
    const { path } = await plug('swiftrng');
    const { routes, port } = await listenAsServer({ onTestFinished }, path);
    proc.pids = [await startLookalike({ onTestFinished }, port)];
    expect([await serviceHolding(path), routes]).toEqual([undefined, []]);
  });

  test('once another process has taken over its port', async ({ plug, onTestFinished }) => {
    const { path } = await plug('swiftrng');
    const { child, done } = await startServer({ onTestFinished }, '-d', path);
    const { url, isRightPeer } = await serviceHolding(path);
    const client = await Client.open(url, {}, isRightPeer);
    onTestFinished(() => client.close());
    expect((await client.get('/v1/bytes?n=8', 8)).status).toBe(200);
    child.kill();
    await done;
    await listenAsServer({ onTestFinished }, path, Number(new URL(url).port));
    await expect(client.get('/v1/bytes?n=999', 999)).rejects.toThrow('another process');
  });

  test("if it is another user's, unless it is the system's service", async ({ onTestFinished }) => {
    const pid = await startLookalike({ onTestFinished }, 8642);
    proc.texts.set(`/proc/${pid}/status`, OTHER_USER);
    const isTrustedIn = (cgroup: string) => {
      proc.texts.set(`/proc/${pid}/cgroup`, `0::${cgroup}\n`);
      return runningServices([pid]).length === 1;
    };
    expect(isTrustedIn('/system.slice/getrnd.service')).toBe(true);
    expect(isTrustedIn('/system.slice/cron.service')).toBe(false);
    expect(isTrustedIn('/user.slice/user@1000.service/system.slice/getrnd.service')).toBe(false);
  });

  test("if its files are hidden, and the far end is not its user's", async ({
    plug,
    onTestFinished,
  }) => {
    const { path } = await plug('swiftrng');
    const { child } = await startServer({ onTestFinished }, '-d', path);
    const { url, isRightPeer } = await serviceHolding(path);
    const ask = async () => {
      const client = await Client.open(url, {}, isRightPeer);
      return client.get('/healthz', 9).finally(() => client.close());
    };
    proc.hidesFiles = true;
    expect((await ask()).status).toBe(200);
    proc.texts.set(`/proc/${child.pid}/status`, OTHER_USER);
    proc.texts.set(`/proc/${child.pid}/cgroup`, '0::/system.slice/getrnd.service\n');
    await expect(ask()).rejects.toThrow('another process');
  });
});

test.runIf(process.platform === 'linux')(
  'status needs no -d if just one service runs',
  async ({ onTestFinished }) => {
    const context = { reporter: { notify() {} }, signal: new AbortController().signal };
    await expect(runStatus({}, context)).rejects.toMatchObject({ code: 'no-device' });
    const first = await startServer({ onTestFinished }, '-d', 'emulator');
    proc.pids = [process.pid, first.child.pid];
    await runStatus({}, context);
    expect(proc.shown[0]).toContain(first.url);
    const second = await startServer({ onTestFinished }, '-d', 'emulator');
    proc.pids.push(second.child.pid);
    await expect(runStatus({}, context)).rejects.toThrow(`${first.url}, ${second.url}`);
  },
);
