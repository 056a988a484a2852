import { describe, expect, test } from 'vitest';
import { areDistinctDeviceBytes } from '../../helpers/server.js';
import { guestWithSocket, PATHS } from './rig/paths.js';

const PRO = { ...PATHS['a SwiftRNG as 1fc9:8111'], model: 'swiftrng-pro' };
const DD = '/usr/bin/dd if=/dev/tlrandom';

describe('/dev/tlrandom', () => {
  const rig = guestWithSocket();
  const run = (command: string) => rig.guest.run(command);
  const perl = async (script: string) => (await run(`perl -MFcntl -e '${script}'`)).text;

  async function serve(flags = '') {
    const ended = run(`echo $$ > server; exec getrnd serve --char-device tlrandom ${flags} 2> log`);
    await rig.guest.until('grep -q "Serving\\|error" log');
    return async (signal: string) => {
      await run(`kill -${signal} $(cat server); rm log`);
      const { code } = await ended;
      await rig.guest.until('[ ! -e /dev/tlrandom ]');
      return code;
    };
  }

  test('fills reads whole, for many programs at once, and each byte once', async () => {
    const { replies } = await rig.plug(PRO);
    const stop = await serve('--mode 644 --condition auto');
    expect((await run('stat -c %F:%a /dev/tlrandom')).text).toBe('character special file:444\n');
    expect((await run(`${DD} bs=200000 count=1 | wc -c`)).text).toBe('100000\n');
    const { text } = await run(`for n in 1 2 3 4 5 6; do ${DD} bs=8000 count=2 of=part$n & done
      su other -c '/usr/bin/head -c 16 /dev/tlrandom' > part7; wait; cat part? | base64`);
    const bytes = Buffer.from(text, 'base64');
    expect([bytes.length, areDistinctDeviceBytes(replies, [bytes])]).toEqual([96_016, true]);

    expect(
      (
        await run(
          'dieharder -g 201 -f /dev/tlrandom -d 100 -t 1000 -p 5; cat /dev/tlrandom | dieharder -g 200 -d 100 -t 1000 -p 5',
        )
      ).text,
    ).toMatch(/sts_monobit.*(PASSED|WEAK)/);
    const rngd = run(
      "strace -f -e trace=ioctl -o rngd.log sh -c 'echo $$ > rngd.pid; exec rngd -f -r /dev/tlrandom --no-drng=1 --no-tpm=1'",
    );
    await rig.guest.until('grep -q "RNDADDENTROPY.* = 0" rngd.log');
    await run('kill -9 $(cat rngd.pid)');
    await rngd;

    expect((await run('echo 0 > /dev/tlrandom')).stderr).toContain('Permission denied');
    expect(await perl('sysopen F, "/dev/tlrandom", O_RDWR; syswrite F, "0" or print $!')).toBe(
      'Operation not permitted',
    );
    expect(await run('getrnd serve -d /dev/none --wait --char-device tlrandom')).toMatchObject({
      code: 6,
      stderr: expect.stringContaining('in use'),
    });
    expect(await stop('TERM')).toBe(0);
  });

  test('with --wait keeps its first reader waiting for the start-up test', async () => {
    await rig.plug(PATHS['a TL200 through ftdi_sio'], { pace: true, profile: '1' });
    const first = run(
      `until [ -e /dev/tlrandom ]; do usleep 20000; done; ${DD} bs=32 count=1 | wc -c`,
    );
    const stop = await serve('--wait');
    expect([(await first).text, await stop('TERM')]).toEqual(['32\n', 0]);
  });

  test('polls, does not block when told so, reads on through signals, and fails with no device', async () => {
    await rig.plug(PATHS['a TL200 through ftdi_sio'], { pace: true, profile: '1' });
    const stop = await serve();
    const script = `$| = 1; sysopen F, "/dev/tlrandom", O_RDONLY | O_NONBLOCK;
      1 while sysread F, $b, 100000; print "$!\\n";
      vec($in, fileno F, 1) = 1; print scalar(select $in, undef, undef, 20), sysread(F, $b, 10), "\\n";
      open G, "/dev/tlrandom"; 1 while sysread F, $b, 100000;
      $SIG{ALRM} = sub {}; use Time::HiRes "alarm"; alarm 0.2, 0.2; print sysread(G, $b, 100000) // $!`;
    // On a slow machine, the wait after a signal may run out.
    expect(await perl(script)).toMatch(/^Resource temporarily unavailable\n110\n(100000|256)$/);
    // As Ctrl-Z and fg do. The other read keeps this one waiting.
    const read = `perl -e 'open F, "/dev/tlrandom"; print sysread(F, $b, 100000) // $!'`;
    const suspended =
      await run(`${read} >/dev/null & ${read} & while kill -STOP $! && kill -CONT $!; do
      usleep 100000; done 2>/dev/null`);
    expect(suspended.text).toMatch(/^(100000|256)$/);
    expect((await run(`su other -c '${DD} count=1'`)).stderr).toContain('Permission denied');
    const reading = run(`touch started; ${DD} bs=100000 of=/dev/null`);
    await rig.guest.until('[ -e started ]');
    await rig.unplug();
    for (const { stderr } of [await reading, await run(`${DD} count=1`)])
      expect(stderr).toContain('Input/output error');
    expect(await stop('KILL')).toBe(137);
  });

  test("keeps its mode against udev's default, and comes back after its channel fails", async () => {
    await rig.plug(PRO);
    const stop = await serve('--mode 644 --condition auto');
    const hasMode = '[ "$(stat -c %a /dev/tlrandom)" = 444 ]';
    await run('chown 0:0 /dev/tlrandom; chmod 600 /dev/tlrandom'); // As eudev does, with no rule.
    await rig.guest.until(hasMode);
    await run('chmod 600 /dev/tlrandom');
    await rig.guest.until('grep -q "has mode 600" log');

    await run('echo 1 > /sys/class/cuse/tlrandom/abort');
    await rig.guest.until(`grep -q "make the device again" log && ${hasMode}`);
    expect([(await run(`${DD} bs=32 count=1 | wc -c`)).text, await stop('TERM')]).toEqual([
      '32\n',
      0,
    ]);
  });

  test('is refused on the emulator, without the privilege, and without the module', async () => {
    const line = 'getrnd serve --wait --char-device tlrandom';
    expect(await run(`${line} -d emulator`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('never fed'),
    });
    expect(await run(`su other -c 'PATH=/bin:/node ${line}'`)).toMatchObject({
      code: 6,
      stderr: expect.stringContaining('permission denied on /dev/cuse'),
    });
    expect(await run(`rmmod cuse; ${line}`)).toMatchObject({
      code: 6,
      stderr: expect.stringContaining('modprobe cuse'),
    });
  });
});
