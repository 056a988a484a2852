// A Debian package around an executable. The files that are not generated are in debian/.
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Executable } from './executable.js';
import { run } from './tools.js';

type Files = Record<string, string | Buffer>;

const SCRIPTS = ['postinst', 'prerm', 'postrm'];
const SETTINGS = 'etc/default/getrnd';

const source = (name: string): string => readFileSync(join('packaging/debian', name), 'utf8');
const getrnd = (...args: string[]): Promise<string> =>
  run(process.execPath, ['bin/getrnd.js', ...args]);
const gzip = (text: string | Buffer): Buffer => gzipSync(text, { level: 9 });

/** The npm package's unit, so that both are hardened alike, with the lines of debian/service. */
function unit(): string {
  const shipped = readFileSync('systemd/getrnd.service', 'utf8');
  const edits: [RegExp, string][] = [
    [
      /^# Installing .*/,
      `# Installing getrnd does not enable this. Its settings are in /${SETTINGS}.`,
    ],
    [/^Description=.*/m, 'Description=getrnd: share hardware random number generators'],
    [/^ExecStart=.*\n/m, source('service')],
  ];
  return edits.reduce((text, [pattern, lines]) => {
    if (!pattern.test(text)) throw new Error(`systemd/getrnd.service has no ${pattern}`);
    return text.replace(pattern, () => lines);
  }, shipped);
}

async function contentsOf({ path, modules, licences }: Executable): Promise<Files> {
  const files: Files = {
    [SETTINGS]: source('default'),
    'usr/bin/getrnd': readFileSync(path),
    'usr/lib/systemd/system/getrnd.service': unit(),
    'usr/lib/sysusers.d/getrnd.conf': source('sysusers'),
    'usr/lib/udev/rules.d/70-getrnd.rules': await getrnd(
      'doctor',
      '--udev-rules',
      '--group=dialout',
    ),
    'usr/share/bash-completion/completions/getrnd': await getrnd('completion', 'bash'),
    'usr/share/fish/vendor_completions.d/getrnd.fish': await getrnd('completion', 'fish'),
    'usr/share/zsh/vendor-completions/_getrnd': await getrnd('completion', 'zsh'),
    'usr/share/man/man1/getrnd.1.gz': gzip(readFileSync('dist/getrnd.1')),
    'usr/share/doc/getrnd/copyright': `${source('copyright')}\n${licences}`,
    'usr/share/lintian/overrides/getrnd': source('lintian-overrides'),
  };
  for (const [name, binary] of Object.entries(modules))
    files[`usr/lib/getrnd/${name}.node`] = readFileSync(binary);
  return files;
}

function controlOf(files: Files, version: string, architecture: string): Files {
  const entries = Object.entries(files);
  const kib = entries.reduce((sum, [, bytes]) => sum + Math.ceil(bytes.length / 1024), 0);
  return {
    'DEBIAN/control': source('control')
      .replace('@VERSION@', version)
      .replace('@ARCHITECTURE@', architecture)
      .replace('@SIZE@', String(kib)),
    'DEBIAN/conffiles': `/${SETTINGS}\n`,
    'DEBIAN/md5sums': entries
      .filter(([name]) => name !== SETTINGS)
      .map(([name, bytes]) => `${createHash('md5').update(bytes).digest('hex')}  ${name}\n`)
      .join(''),
    ...Object.fromEntries(SCRIPTS.map((name) => [`DEBIAN/${name}`, source(name)])),
  };
}

/** Gives the package's path, which is in `work`. */
export async function buildDeb(
  executable: Executable,
  { architecture, compress, work }: { architecture: string; compress: boolean; work: string },
): Promise<string> {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as { version: string };
  // Debian sorts 1.0.0~rc.1 before 1.0.0, as npm does 1.0.0-rc.1.
  const version = manifest.version.replaceAll('-', '~');
  const files = await contentsOf(executable);
  const root = join(work, 'root');
  Object.assign(files, controlOf(files, version, architecture));
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), bytes);
  }
  // The builder's umask must not reach the package.
  const programs = ['usr/bin/getrnd', ...SCRIPTS.map((name) => `DEBIAN/${name}`)];
  for (const name of ['.', ...readdirSync(root, { recursive: true, encoding: 'utf8' })]) {
    const path = join(root, name);
    chmodSync(path, programs.includes(name) || statSync(path).isDirectory() ? 0o755 : 0o644);
  }
  const path = join(work, `getrnd_${version}_${architecture}.deb`);
  await run('dpkg-deb', ['--root-owner-group', compress ? '-Zxz' : '-Znone', '-b', root, path]);
  return path;
}
