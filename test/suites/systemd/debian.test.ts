import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { CACHE } from '../../helpers/foreign.js';
import { ROOT, shell } from '../../helpers/run.js';
import { debFor, VERSION } from '../package/release.js';
import { CHAOSKEY, PATHS, PRO } from '../usb/rig/paths.js';
import { blocksOf } from '../../helpers/manual.js';
import { systemdGuest } from './guest.js';

const NEWER = join(CACHE, 'getrnd-newer.deb');
const SETTINGS = '/etc/default/getrnd';
const inGuest = (path: string) => join('/app', relative(ROOT, path));

/** Each command of the guide, and what it is said to print. */
const STEPS = blocksOf('getting-started', 'console')
  .flatMap((block) => block.split(/^\$ /m).slice(1))
  .map((step) => /(.*)\n([^]*)/.exec(step).slice(1));

/** Any figure, key or password may differ, and a line of three dots stands for any lines. */
function patternOf(output: string) {
  const lines = output
    .trimEnd()
    .split('\n')
    .map((line) =>
      line === '...'
        ? '(.*\\n)*'
        : `${line
            .replace(/^[A-Za-z\d]{22}$|\b[\da-f]{32,}\b|-?\d[\d,]*(\.\d+)?| +|[^\w]/g, (part) => {
              if (/^[\da-f]{32}/.test(part)) return `[\\da-f]{${part.length}}`;
              if (/^\w{22}$/.test(part)) return '[A-Za-z\\d]{22}';
              if (/\d/.test(part)) return '-?[\\d,.]+';
              return part.startsWith(' ') ? ' +' : `\\${part}`;
            })
            .replace(/\b[kM]B\\\/s/, '[kM]B/s')}\\n`,
    );
  return new RegExp(`^${lines.join('')}$`);
}

describe('the Debian package under systemd', () => {
  const { rig, run, shown, says, as } = systemdGuest();
  const isThere = async (path: string) => (await rig.guest.run(`[ -e ${path} ]`)).code === 0;

  beforeAll(async () => {
    const repacked =
      await shell(`cd ${CACHE} && rm -rf newer && dpkg-deb -R ${debFor('amd64')} newer &&
      sed -i '/^Version:/s/$/+1/' newer/DEBIAN/control && dpkg-deb -Znone -b newer ${NEWER} && rm -r newer`);
    expect(repacked.code, repacked.stderr).toBe(0);
    // The guest borrows the host's programs. dpkg is told of those that the package depends on.
    const format =
      'Package: ${Package}\nStatus: ${Status}\nVersion: ${Version}\nArchitecture: ${Architecture}\nMaintainer: none\nDescription: none\n\n';
    const needed = ['libc6:amd64', 'libgcc-s1:amd64', 'libstdc++6:amd64', 'systemd'];
    const status = execFileSync('dpkg-query', ['-W', '-f', format, ...needed]);
    await run(`rm -f /usr/local/bin/getrnd /usr/local/bin/node /usr/sbin/policy-rc.d
      mkdir -p /var/lib/dpkg/info /var/lib/dpkg/updates /var/lib/apt/lists /var/cache/apt /var/log/apt /etc/apt/apt.conf.d /etc/apt/preferences.d /etc/apt/sources.list.d
      echo '${status}' > /var/lib/dpkg/status
      for name in ${needed.join(' ')}; do touch /var/lib/dpkg/info/\${name%:*}.list; done
      install -d -o other /home/other /home/other/release
      ln -s ${inGuest(debFor('amd64'))} /home/other/release/${basename(debFor('amd64'))}`);
    await rig.plug(PATHS['a SwiftRNG as 1fc9:8111'], { serial: '1' });
  });
  afterAll(() => rmSync(NEWER, { force: true }));

  test.for(STEPS)('the guide: %s', async ([command, output]) => {
    const line = `sh -c "cd /home/other && ${command} 2>&1"`;
    const { code, text } = await (command.startsWith('sudo ')
      ? rig.guest.run(line)
      : as('dialout', line));
    // A slow machine's times have minutes.
    const seen = text.replace(/\r|\d+ min |^warning: .* an emulator: .*\n/gm, '');
    expect(seen).toMatch(patternOf(output));
    expect(code).toBe(0);
    if (!command.includes('apt install')) return;
    expect([await shown('ActiveState'), await shown('UnitFileState')]).toEqual([
      'inactive',
      'disabled',
    ]);
  });

  test('a user who may not open the port gets a key, a list and a status, but no test', async () => {
    expect(await as('other', 'getrnd seed')).toMatchObject({
      code: 0,
      text: expect.stringMatching(/^[\da-f]{64}\n$/),
      stderr: expect.stringContaining('runs on an emulator'),
    });
    expect((await as('other', 'getrnd list')).text).toMatch(/SwiftRNG +V1.2 +EMULATOR1 .* busy/);
    expect((await as('other', 'getrnd status --check')).code).toBe(0);
    expect(await as('other', 'getrnd test -d 0')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('sudo systemctl stop getrnd'),
    });
  });

  test('it has a man page and completions, and its rules reached the device that was plugged in', async () => {
    expect(await run('zcat /usr/share/man/man1/getrnd.1.gz')).toContain('.TH GETRND 1');
    expect(
      await run('bash -c ". /usr/share/bash-completion/completions/getrnd; complete -p getrnd"'),
    ).toContain('complete ');
    expect(await run('udevadm info /dev/ttyACM*')).toContain('ID_MM_DEVICE_IGNORE=1');
  });

  test('an upgrade keeps the settings, and restarts the service', async () => {
    const pid = await shown('MainPID');
    const headers = (port: number) => run(`curl -sfI 'localhost:${port}/v1/bytes?n=1'`);
    expect(await headers(8642)).toContain('Getrnd-Conditioner: full-entropy');
    await run(`sed -i 's/8642/8643/; s/^OPTIONS=""/OPTIONS="--condition sha512"/' ${SETTINGS}
      apt-get install -y ${inGuest(NEWER)}`);
    await says(/^Serving; SwiftRNG \w+ ready$/);
    expect(await run('dpkg-query -W getrnd')).toBe(`getrnd\t${VERSION}+1\n`);
    expect(await shown('MainPID')).not.toBe(pid);
    expect(await headers(8643)).toContain('Getrnd-Conditioner: sha512');
  });

  test.for([
    ['TrueRNGpro', PRO],
    ['ChaosKey', CHAOSKEY],
    ['SwiftRNG', PATHS['a bulk SwiftRNG']],
  ])('the service takes a %s', async ([name, unit]) => {
    await rig.plug(unit);
    await says(new RegExp(`${name}[^;]* ready$`));
    expect(await run("curl -sf 'localhost:8643/v1/bytes?n=8&format=hex'")).toMatch(/^\w{16}\n$/);
  });

  test('any user draws from the service while it holds a device over direct USB', async () => {
    for (const { code, stderr } of [
      await rig.guest.run('getrnd seed'),
      await as('other', 'getrnd seed'),
    ])
      expect([code, stderr]).toEqual([0, expect.stringContaining(':8643, which holds usb:1-1.')]);
  });

  test('root is told that the service holds a device over direct USB', async () => {
    expect((await rig.guest.run('getrnd download -n 1MB -o /dev/null')).stderr).toMatch(
      /^error: usb:1-1 is busy: "getrnd serve" .*"-d http:..127.0.0.1:8643"/,
    );
  });

  test("another user's server is not drawn from unasked", async () => {
    await rig.plug(PATHS['a SwiftRNG as 1fc9:8111'], { serial: '2' });
    await says(/EMULATOR2 ready$/);
    await run(`systemctl stop getrnd
      systemd-run --unit others -p Type=notify -p User=other -p SupplementaryGroups=dialout getrnd serve --http 8642`);
    const [ofRoot, ofOwner] = [
      await rig.guest.run('getrnd seed'),
      await as('other', 'getrnd seed'),
    ];
    await run('systemctl stop others; systemctl start getrnd');
    expect([ofRoot.code, ofRoot.stderr]).toEqual([3, expect.stringContaining('is busy')]);
    expect([ofOwner.code, ofOwner.stderr]).toEqual([0, expect.stringContaining('Drawing from')]);
  });

  test('removing stops the service and keeps the settings; purging leaves only the user', async () => {
    await run('apt-get remove -y getrnd');
    expect([await shown('ActiveState'), await isThere('/usr/bin/getrnd')]).toEqual([
      'inactive',
      false,
    ]);
    expect(await run(`cat ${SETTINGS}`)).toContain('8643');
    await run('apt-get purge -y getrnd');
    expect(
      await run(
        "find /etc /run /var/lib /.usr/upper -name '*getrnd*' ! -path '*/local/*' 2>/dev/null || true",
      ),
    ).toBe('');
    expect(await run('id -nG getrnd')).toBe('getrnd dialout\n');
  });
});
