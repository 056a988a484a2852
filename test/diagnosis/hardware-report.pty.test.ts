import { execFileSync } from 'node:child_process';
import { describe, expect } from 'vitest';
import { bareEmulator } from '../helpers/in-process.js';
import { openPty } from '../helpers/pty.js';
import { getrnd } from '../helpers/run.js';
import { test } from '../helpers/test.js';

describe.concurrent('hardware-report', () => {
  test('tells all of a device, changes nothing, and holds none of its bytes', async ({ plug }) => {
    const rig = await plug('swiftrng', '--pace', '--profile', '0');
    const { code, text } = await getrnd('hardware-report', '-d', rig.path);
    expect([code, rig.letters()]).toEqual([0, expect.stringMatching(/^mvs[xf<>]+$/)]);
    expect(text).toMatch(
      /Node +v\d[^]*reply to "m"[^]*rate .*B\/s\n.*0 retries, 0 alarms[^]*Verdict: pass[^]*noise2 +claim 4 +\d\.\d\d from/,
    );
    expect(text).toMatch(/^[\n -~]{1000,5000}$/);
  });

  test('finds the baud rate at which a silent TL answers', async () => {
    const baud = () =>
      Number(execFileSync('stty', ['speed'], { stdio: [pty.slave, 'pipe', 'pipe'] }));
    const tl = bareEmulator('tl200', (bytes) => pty.write(bytes));
    const pty = openPty((bytes) => baud() === 1_500_000 && tl(bytes));
    const { code, text } = await getrnd('hardware-report', '-d', pty.path).finally(pty.close);
    expect([code, text]).toEqual([
      0,
      expect.stringMatching(
        /\n2,000,000 baud: .*silent.*\n1,500,000 baud: the TL200 answered.*--baud 1500000.*\n`/,
      ),
    ]);
  });

  test.for([
    ['emulator,fault=constant', /failed the repetition[^]*Verdict: fail[^]*noise2 +claim 4 +0.00/],
    ['emulator,fault=unplug@9', /unplugged[^]*skipped, since the link/],
    ['/no/such/```port', /````text\n\/no\/such\/```port\nfailed: .*does not exist/],
  ] as const)('goes on past the failure of %s', async ([device, pattern]) => {
    expect(await getrnd('hardware-report', '-d', device)).toMatchObject({
      code: 0,
      text: expect.stringMatching(pattern),
    });
  });
});
