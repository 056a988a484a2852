import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { noise } from '../../helpers/reference.js';
import { BIN, shell, start, until } from '../../helpers/run.js';
import { socatEmulator } from '../../helpers/socat.js';
import { test } from '../../helpers/test.js';

test.for([
  ['dieharder -g 200 -d 0', /diehard_birthdays.*PASSED/],
  ['ent', /Entropy = 7\.9999\d+ bits per byte/],
  // rngtest exits 1 if any block fails, as one good block in 1,250 does.
  ['{ rngtest -c 1000 2>&1 || true; }', /successes: (99\d|1000)\n/],
] as const)('%s reads the stream', async ([reader, verdict], { folder }) => {
  const { path } = await socatEmulator(join(folder, 'rng'), 'swiftrng-z --seed readers');
  const size = reader === 'ent' ? '-n 10MB' : '';
  const { code, text } = await shell(`getrnd download -d ${path} ${size} | ${reader}`);
  expect([code, text]).toEqual([0, expect.stringMatching(verdict)]);
});

test('a disk that fills is exit 6, and keeps the earlier file', async ({ folder, plug }) => {
  const { path } = await plug('swiftrng-z');
  const inside = `mount -t tmpfs -o size=200k none ${folder} && cd ${folder} && echo earlier > out
    getrnd download -d ${path} -n 1MB -o out --force; echo $?; cat out; ls
    getrnd download -d ${path} -n 1MB > /dev/full; echo $?; getrnd model -d ${path}`;
  const { text, stderr } = await shell(`export -f getrnd; unshare -rm bash -c '${inside}'`);
  expect(text).toBe('6\nearlier\nout\nout.partial\nout.partial.json\n6\nSwiftZ\n');
  expect(stderr).toContain('cannot write out: no space left on device');
});

test.for(['silence', 'silence@5', 'garbled@5'])(
  '%s ends within 15 s, with no spin',
  async (fault, { plug }) => {
    const { path } = await plug('tl200', '--fault', fault);
    const { code, stderr } = await shell(
      `TIMEFORMAT='%R %U %S'; time getrnd download -d ${path} > /dev/null`,
    );
    const [wall, user, system] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
    expect(code).toBe(4);
    expect(wall).toBeLessThan(15);
    expect((user + system) / wall).toBeLessThan(0.3);
  },
);

test('twenty unplugs in mid-stream are each seen as one', async ({ folder }) => {
  for (let round = 0; round < 20; round++) {
    const { path, unplug } = await socatEmulator(join(folder, `rng${round}`), 'swiftrng-pro');
    const { seen, done } = start(['download', '-d', path]);
    await until(() => seen.bytes > 1e5 * round);
    unplug();
    expect(await done).toMatchObject({ code: 4, stderr: expect.stringContaining('unplugged') });
  }
});

test('with no /proc, as in a chroot, the analyses and a FIFO work', async ({ folder }) => {
  writeFileSync(join(folder, 'in'), noise(125_000));
  writeFileSync(
    join(folder, 'script'),
    `mount -t tmpfs none /proc; set -e
    getrnd() { "${process.execPath}" "${BIN}" "$@"; }
    getrnd assess in; getrnd test --suite sts in --report report.html
    "${process.execPath}" "${BIN}" serve -d emulator --fifo fifo &
    until [ -p fifo ] || ! kill -0 $!; do sleep 0.1; done; head -c 32 fifo > key; kill $!; wait $!`,
  );
  const { code, stderr } = await shell('unshare -rm bash script', { cwd: folder });
  expect([code, readdirSync(folder)], stderr).toEqual([0, ['in', 'key', 'report.html', 'script']]);
});
