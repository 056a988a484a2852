import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { getrnd, start } from '../helpers/run.js';
import { test } from '../helpers/test.js';

describe.concurrent('the command line', () => {
  test.for([
    ['download -d emulator -n 1,5MB', '"1,5MB"'],
    ['download -d emulator -n -5', '"-5"'],
    ['download -d emulator --format octal', 'octal'],
    ['download -d emulator --min-entropy 9', '0.1 to 8'],
    ['download -d emulator --min-entropy high', '"high"'],
    ['download -d emulator --source raw', 'It has combined, noise1, noise2'],
    ['download -d emulator:swiftrng,firmware=1.1 --source noise1', 'V1.1 has no source'],
    ['download -d emulator:swiftrng --profile 10', '0 to 9'],
    ['download -d emulator:swiftrng-z --profile 1', 'no power profiles'],
    ['download -d emulator:tl200 --profile 1', 'power cycle'],
    ['download file.bin', 'too many arguments'],
    ['info -d emulator:tl300', 'Choose tl100'],
    ['info -d emulator,speed=1', '"speed=1"'],
    ['info -d emulator -d emulator', 'once'],
    ['emulate tl200 --fault gremlin', 'lost-byte'],
    ['emulate tl200 --noise missing.bin', 'missing.bin'],
    ['sequence -d emulator', '--max'],
    ['sequence -d emulator --max 1.5', '"1.5"'],
    ['sequence -d emulator --max 9007199254740992', '9007199254740992'],
    ['sequence -d emulator --max 0', 'above the maximum'],
    ['sequence -d emulator --max 5 --count 6', '1 to 5'],
    ['sequence -d emulator --max 5 --repeat 0', '--repeat'],
    ['sequence -d emulator --max 10000001', '10,000,000'],
    ['sequence -d emulator --max 5 --on-device', 'only a TL'],
    ['sequence -d emulator:tl200 --max 12001 --on-device', '12000'],
    ['seed -d emulator --bits 12', 'multiple of 8'],
    ['seed -d emulator --bits 260', 'multiple of 8'],
    ['seed -d emulator --no-health-tests', 'unknown option'],
    ['diagnose -d emulator -n 10', 'sample size'],
    ['doctor --udev-rules --group a"b', 'group name'],
    ['completion csh', 'bash'],
    ['-dd -nb', 'needs a value'],
    ['-dd -ppn 10', '0 to 9'],
    ['-dd -ppm MD5', 'SHA256'],
    ['-dd -dn -1', '"-1"'],
    ['-dd -dxx', 'no option -dxx'],
    ['-ld -nb 5', 'no option -nb'],
    ['-dd -dpp -fn STDOUT -d emulator:swiftrng,firmware=1.1', 'version 1.2'],
    ['-dd -ppm xorshift64 -fn STDOUT -d emulator:swiftrng,firmware=1.1', 'version 1.2'],
    ['download -d emulator -d emulator', 'same device'],
    ['download -d emulator -d /dev/null', 'never mixed'],
    ['download -d emulator --all', '--all'],
    ['download -d emulator -d emulator:tl200 --source raw', 'no source'],
    ['download -d emulator --resume', 'regular file'],
    ['download -d emulator --resume -o out.txt --format hex', '--format bin'],
    ['serve -d emulator', '--http'],
    ['serve -d emulator --http 70000', '"70000"'],
    ['serve -d emulator --http 0 --mode 0', '--mode'],
    ['serve -d emulator --http 0 --no-health-tests', 'unknown option'],
    ['serve -d emulator --http 0 --tls-cert cert.pem', 'go together'],
    ['serve -d emulator --http 0 --token-file missing', 'cannot read missing'],
    ['serve -d emulator --egd tcp://0.0.0.0:8708', 'not loopback'],
    ['serve -d emulator --char-device a/b', '"a/b"'],
    ['serve -d emulator --char-device tlrandom', 'never fed'],
    ['status -d emulator', 'URL'],
    ['downlaod', 'Did you mean download'],
    ['--\x1b[2J', '\\x1b[2J'],
    ['info -d emulator:\x1b[2J', '\\x1b[2J'],
  ])('%j is exit 2', async ([line, cause]) => {
    const { code, text, stderr } = await getrnd(...line.split(' '));
    expect([code, text]).toEqual([2, '']);
    expect(stderr).toContain(cause);
    expect(stderr).not.toContain('    at ');
  });

  test('every command has help with examples', async () => {
    const { text } = await getrnd('--help');
    const listing = text.slice(text.indexOf('Everyday:'), text.indexOf('Examples:'));
    const names = [...listing.matchAll(/^ {2}(?!help)([a-z-]+)/gm)].map(([, name]) => name);
    expect(names).toEqual(expect.arrayContaining(['list', 'info', 'model', 'serial', 'download']));
    for (const name of names) {
      const help = await getrnd(name, '--help');
      expect([help.code, help.text.split('Examples:')[1]]).toEqual([
        0,
        expect.stringContaining(name),
      ]);
    }
  });

  test('a missing device is exit 3, never the emulator', async ({ folder }) => {
    const { code, text, stderr } = await getrnd('download', '-n', 1, '-d', join(folder, 'none'));
    expect([code, text]).toEqual([3, '']);
    expect(stderr).not.toContain('not from hardware');
  });

  test('info, model, serial and list describe a device', async () => {
    const device = ['-d', 'emulator:swiftrng,seed=1'];
    const info = JSON.parse((await getrnd('info', '--json', ...device)).text);
    expect(info).toEqual({
      model: 'SwiftRNG',
      version: 'V1.2',
      serial: expect.stringMatching(/^EMULATOR/),
      family: 'swiftrng',
      transport: 'emulator',
      port: 'emulator:swiftrng',
      chipId: null,
      emulated: true,
      sources: ['combined', 'noise1', 'noise2'],
      profiles: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9],
    });
    expect((await getrnd(...device, 'model')).text).toBe('SwiftRNG\n');
    expect((await getrnd('serial', ...device)).text).toBe(`${info.serial}\n`);
    expect((await getrnd('list', ...device)).text).toMatch(/SwiftRNG +V1.2 +EMULATOR.* ready/);
  });

  test('GETRND_DEVICE names the device, and -d wins', async () => {
    const env = { ...process.env, GETRND_DEVICE: 'emulator:tl100' };
    expect((await start(['model'], { env }).done).text).toBe('TL100\n');
    expect((await start(['model', '-d', 'emulator:tl200'], { env }).done).text).toBe('TL200\n');
  });

  test.for([1, 2, 3, 16_001, 40_000])('hex and base64 spell the same %i bytes', async (size) => {
    const get = (format: string) =>
      getrnd('download', '-d', 'emulator,seed=1', '-n', size, '--format', format);
    const { stdout } = await get('bin');
    for (const format of ['hex', 'base64'] as const) {
      expect((await get(format)).text).toBe(`${stdout.toString(format)}\n`);
    }
  });

  test.for([
    ['tl200', 'sha256', 6],
    ['swiftrng,firmware=1.0', 'sha256', 4],
    ['swiftrng-le', 'sha256', 6],
    ['swiftrng-pro', 'none', 7],
    ['swiftrng-z', 'none', 7],
  ])('%s defaults to %s at H = %i', async ([model, conditioner, minEntropy], { folder }) => {
    const file = join(folder, 'out.bin');
    const { text } = await getrnd(
      'download',
      '-d',
      `emulator:${model}`,
      '-n',
      '1MB',
      '-o',
      file,
      '--json',
    );
    expect(JSON.parse(text)).toMatchObject({ bytes: 1e6, conditioner, minEntropy, emulated: true });
    expect(readFileSync(file)).toHaveLength(1e6);
  });

  test('the summary is complete; --quiet leaves only the warnings', async () => {
    const args = ['download', '-d', 'emulator', '-n', '2kB'];
    expect((await getrnd(...args)).stderr).toMatch(
      /\nWrote 2,000 bytes to stdout .*B\/s\)\.\nThe system's generator is mixed in\.\nHealth tests passed: 0 alarms, 0 retries\.\n$/,
    );
    expect((await getrnd(...args, '--no-health-tests')).stderr).not.toContain('passed');
    expect((await getrnd(...args, '--quiet', '--no-health-tests')).stderr).toMatch(
      /^warning: .*not from hardware.*\nwarning: the health tests are off.*\n$/,
    );
  });

  test('--verbose traces the exchange and none of its bytes', async () => {
    const { stdout, stderr } = await getrnd('download', '-d', 'emulator', '-n', 32, '--verbose');
    expect(stderr).toMatch(/reply to "x" had 16000 bytes and status 0, [\d.]+ ms/);
    expect(stderr).not.toContain(stdout.toString('hex', 0, 4));
    expect(stderr).toMatch(/^[\n -~]{0,1500}$/);
  });

  test('emulate answers on stdout, and ends with its input', async () => {
    const { child, done } = start(['emulate', 'tl200', '--firmware', '1.5']);
    child.stdin.end('mv');
    expect(await done).toMatchObject({
      code: 0,
      text: 'TL200 \x001.5\0',
      stderr: expect.stringContaining('not from hardware'),
    });
  });
});

test.for(['download', 'seed', 'sequence', 'test', 'feed', 'status'])(
  "%s's help has only a client's flags under their heading",
  async (command) => {
    const { text } = await getrnd(command, '--help');
    const flags = /A server as the device:\n([^]*?)\n\n/.exec(text)[1].match(/^ {2}--[\w-]+/gm);
    expect(flags.map((flag) => flag.trim())).toEqual([
      '--token-file',
      '--ca',
      '--tls-cert',
      '--tls-key',
    ]);
  },
);
