// What needs no installing. The systemd suite installs the package, in a guest.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { shell } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';
import { debFor } from './release.js';

test('lintian finds no error or warning that is not explained', async () => {
  // Only the tests' build is uncompressed.
  const ours = 'uses-no-compression-for-control-tarball,uses-no-compression-for-data-tarball';
  const flags = `--allow-root --fail-on error,warning --suppress-tags ${ours}`;
  const { code, text, stderr } = await shell(`lintian ${flags} ${debFor('amd64')}`);
  expect([code, text], stderr).toEqual([0, '']);
});

test.for([
  ['amd64', 'X86-64'],
  ['arm64', 'AArch64'],
])(
  'the %s package has its own binaries, and depends on what they need',
  async (row, { folder }) => {
    const [cpu, machine] = row;
    const output = async (line: string) => (await shell(line, { cwd: folder })).text;
    await output(`dpkg-deb --raw-extract ${debFor(cpu)} root`);
    const control = readFileSync(join(folder, 'root/DEBIAN/control'), 'utf8');
    expect(control).toContain(`Architecture: ${cpu}\n`);

    const elf = await output('readelf -hdV root/usr/bin/getrnd root/usr/lib/getrnd/*');
    const all = (pattern: RegExp) => [...elf.matchAll(pattern)].map(([, found]) => found);
    expect(all(/Machine:.* (\S+)$/gm)).toEqual(Array(4).fill(machine));
    for (const library of all(/Shared library: \[(.*)\]/g))
      expect(library).toMatch(/^(lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so|ld-linux)/);
    expect(control).toContain(
      `libc6 (>= 2.${Math.max(...all(/Name: GLIBC_2\.(\d+)/g).map(Number))})`,
    );
    // The newest of libstdc++6 8.
    expect(Math.max(...all(/Name: GLIBCXX_3\.4\.(\d+)/g).map(Number))).toBeLessThanOrEqual(25);

    expect(await output('cat root/usr/lib/udev/rules.d/70-getrnd.rules')).toBe(
      await output('getrnd doctor --udev-rules --group dialout'),
    );
  },
);
