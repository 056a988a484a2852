import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, vi } from 'vitest';
import { examine } from '../../src/diagnosis/doctor/doctor.js';
import { Host } from '../../src/diagnosis/doctor/host.js';
import { udevRules } from '../../src/index.js';
import { addToSysfs } from '../helpers/fake-sysfs.js';
import { getrnd, start, until } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const host = vi.hoisted(() => ({ root: '' }));
vi.mock('../../src/discovery/find.js', async () => {
  const { readSysfs } = await import('../../src/discovery/sysfs.js');
  const { toCandidate } = await import('../../src/discovery/candidate.js');
  return { findCandidates: async () => readSysfs(host.root).map(toCandidate) };
});

const SWIFT = { ids: '1fc9:8111', product: 'SwiftRNG' };
const TL = { ids: '0403:6001', product: 'TL200' };
const ONERNG = { ids: '1d50:6086', product: '00', driver: 'cdc_acm' };
const MODEM_MANAGER = { 'proc/7/comm': 'ModemManager\n' };
const IGNORED = {
  'sys/class/tty/ttyACM0/dev': '166:0\n',
  'run/udev/data/c166:0': 'E:ID_MM_DEVICE_IGNORE=1\n',
};

test.for([
  ['nothing plugged in', undefined, {}, false, /^problem no TectroLabs.*cable/],
  ['a sound device', { ...SWIFT, driver: 'cdc_acm' }, {}, true, /^ok [^\n]*$/],
  [
    'ModemManager',
    { ...SWIFT, driver: 'cdc_acm' },
    MODEM_MANAGER,
    true,
    /^warning ModemManager.*--udev-rules/,
  ],
  [
    'a tamed ModemManager',
    { ...SWIFT, driver: 'cdc_acm' },
    { ...MODEM_MANAGER, ...IGNORED },
    true,
    /^ok/,
  ],
  [
    "the OneRNG maker's rule",
    ONERNG,
    { 'lib/udev/rules.d/79-onerng.rules': 'MODE:="0600"' },
    true,
    /^warning the maker's udev rule \/lib\/udev\/rules.d\/79-onerng.rules .*ln -sf/,
  ],
  [
    'that rule, masked',
    ONERNG,
    { 'lib/udev/rules.d/79-onerng.rules': 'MODE:="0600"', 'etc/udev/rules.d/79-onerng.rules': '' },
    true,
    /^ok [^\n]*$/,
  ],
  ['no port', SWIFT, {}, false, /^problem usb:1-1 .*no serial port/],
  ['brltty', TL, { 'proc/8/comm': 'brltty\n' }, false, /^problem .*brltty.*systemctl/],
  ['a stranger', { ids: '0403:6001', driver: 'ftdi_sio' }, {}, false, /^warning .*left alone/],
  [
    "the vendor's module",
    { ids: '1fc9:8110', driver: 'swrandom' },
    { 'proc/modules': 'swrandom 1 0 - Live\n' },
    false,
    /\nproblem .*held by the vendor's.*rmmod swrandom/,
  ],
] as const)('doctor explains %s', async ([, entry, files, usable, pattern], { folder, plug }) => {
  const rig = await plug('swiftrng');
  const tty = /cdc_acm|ftdi_sio/.test(entry?.driver ?? '') ? ['ttyACM0', rig.path] : undefined;
  if (entry) addToSysfs(folder, '1-1', { ...entry, tty });
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const report = await examine(undefined, new Host((host.root = folder)));
  const lines = report.findings.map(
    ({ severity, message, fix }) => `${severity} ${message} ${fix}`,
  );
  expect([report.usable, lines.join('\n'), rig.letters()]).toEqual([
    usable,
    expect.stringMatching(pattern),
    '',
  ]);
});

test.runIf(process.platform === 'linux')(
  'doctor names the process that holds a port',
  async ({ plug }) => {
    const { path } = await plug('tl200', '--pace');
    const holder = start(['download', '-d', path]);
    await until(() => holder.seen.bytes > 0);
    const { code, text } = await getrnd('doctor', '-d', path);
    holder.child.kill();
    expect([code, text]).toEqual([3, expect.stringContaining(`process ${holder.child.pid} (`)]);
  },
);

test('a native module that does not load is named, and the emulator does without it', async ({
  folder,
}) => {
  const breaker = join(folder, 'break.cjs');
  writeFileSync(breaker, "process.dlopen = () => { throw new Error('wrong ELF class'); };");
  const run = (...args: string[]) =>
    start(args, { env: { ...process.env, NODE_OPTIONS: `-r ${breaker}` } }).done;
  expect(await run('doctor')).toMatchObject({
    code: 3,
    text: expect.stringMatching(/"serialport" did not load[^]*"usb" did not load/),
  });
  expect(await run('info', '-d', '/dev/null')).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('did not load'),
  });
  expect((await run('seed', '-d', 'emulator')).code).toBe(0);
});

test('the udev rules are narrow', () => {
  const rules = udevRules({ group: 'rng' })
    .split('\n')
    .filter((line) => /^[^#]/.test(line));
  expect(rules).toHaveLength(40);
  for (const [index, rule] of rules.entries()) {
    // The group has a rule of its own, since udev drops all of one whose group it refuses.
    const [, match] =
      /^(.*idVendor.*idProduct[^A-Z]*(, ATTRS?\{\w+\}=="[^"]*")?), GROUP="rng"$/.exec(
        rules[index - (index % 2)],
      );
    if (index % 2 === 1)
      expect(rule).toBe(`${match}, MODE="0660", TAG+="uaccess", ENV{ID_MM_DEVICE_IGNORE}="1"`);
    if (rule.includes('0403')) expect(rule).toMatch(/\{(manufacturer|product)\}=="\*\[Tt\]ectro/);
  }
});

test.for([
  [
    "Object.assign(new Error('Cannot find module x'), { code: 'MODULE_NOT_FOUND' })",
    '--include=optional',
  ],
  [
    "new Error('libudev.so.1: cannot open shared object file: No such file')",
    'It needs libudev.so.1',
  ],
])('a binary of usb that fails with %s has its own cure', async ([error, cure], { folder }) => {
  const breaker = join(folder, 'break.cjs');
  writeFileSync(
    breaker,
    `const { dlopen } = process;
    process.dlopen = (module, path) => { if (/usb[^/]*node$/.test(path)) throw ${error}; dlopen(module, path); };`,
  );
  const { text } = await start(['doctor'], {
    env: { ...process.env, NODE_OPTIONS: `-r ${breaker}` },
  }).done;
  expect([text, text.includes('package-lock')]).toEqual([expect.stringContaining(cure), false]);
});
