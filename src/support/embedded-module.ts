// The single executable's module loader. packaging/bundle.ts substitutes it for each package's own.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir, tmpdir, userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { errnoOf, GetrndError, isSystemError, messageOf, reasonOf } from './errors.js';
import { exposureOf } from './private-folder.js';
import { unlessSystemError } from './system-files.js';

/** A native module that the executable holds. The system can load one only from a file. */
export interface EmbeddedModule {
  name: string;
  bytes: Uint8Array;
  sha256: string;
}

/** The dynamic loader's error on a `noexec` mount: glibc's, then macOS's. */
const NOEXEC = /failed to map segment|mmap.*errno=1\b/;

export function loadEmbedded(module: EmbeddedModule): unknown {
  if (process.platform === 'win32') return loadFromProfile(module);
  // The Debian package installs the modules here, so that it needs no writable folder.
  const installed = join(dirname(process.execPath), '../lib/getrnd', `${module.name}.node`);
  try {
    if (!exposureOf(installed)) return loadChecked(installed, module);
  } catch (error) {
    // The installed copy may be absent, from another release, or on a noexec mount.
    const isUnusable = error instanceof GetrndError || errnoOf(error) === 'ERR_DLOPEN_FAILED';
    if (!isUnusable && !isSystemError(error)) throw error;
  }
  return loadFromScratch(module);
}

/** Loads from a temporary folder, trying each likely place. Unix lets us remove it afterwards. */
function loadFromScratch(module: EmbeddedModule): unknown {
  const { XDG_RUNTIME_DIR } = process.env;
  const home = unlessSystemError(homedir);
  const places = [tmpdir(), XDG_RUNTIME_DIR, '/tmp', '/var/tmp', home, dirname(process.execPath)];
  const refusals: string[] = [];
  for (const place of new Set(places)) {
    if (!place) continue;
    let folder: string | undefined;
    try {
      folder = fs.mkdtempSync(join(fs.realpathSync(place), 'getrnd-'));
      const exposure = exposureOf(folder);
      if (exposure) {
        refusals.push(`${place}: ${exposure}`);
        continue;
      }
      const path = join(folder, `${module.name}.node`);
      fs.writeFileSync(path, module.bytes, { flag: 'wx', mode: 0o500 });
      return loadChecked(path, module);
    } catch (error) {
      if (NOEXEC.test(messageOf(error))) refusals.push(`${place}: nothing may be executed there`);
      else if (isSystemError(error)) refusals.push(`${place}: ${reasonOf(error)}`);
      else throw error;
    } finally {
      // NFS refuses the removal while the file is mapped.
      if (folder) unlessSystemError(() => fs.rmSync(folder!, { recursive: true }));
    }
  }
  throw new GetrndError(
    'native-module',
    `no folder can hold it (${refusals.join('; ')})`,
    'Set TMPDIR to a folder that only you can write to, on a file system that is not mounted noexec. ' +
      'Or install the Debian package or the npm package, which need no such folder.',
  );
}

/**
 * Loads from the user's profile, where the file stays: Windows cannot remove a loaded module.
 * Node cannot read an ACL, so we rely on Windows keeping the profile private.
 */
function loadFromProfile(module: EmbeddedModule): unknown {
  try {
    const folder = join(fs.realpathSync(userInfo().homedir), 'AppData/Local/getrnd');
    fs.mkdirSync(folder, { recursive: true });
    if (fs.realpathSync(folder) !== folder) {
      const hint = 'Remove the link, or install the npm package.';
      throw new GetrndError('native-module', `a link leads ${folder} elsewhere`, hint);
    }
    const path = join(folder, `${module.name}-${module.sha256.slice(0, 16)}.node`);
    if (!isIntact(path, module)) replace(path, module);
    return loadChecked(path, module);
  } catch (error) {
    if (!isSystemError(error)) throw error;
    const hint = 'Run getrnd from an account that has a profile, or install the npm package.';
    throw new GetrndError('native-module', `your profile cannot hold it: ${reasonOf(error)}`, hint);
  }
}

function replace(path: string, module: EmbeddedModule): void {
  const draft = `${path}.${process.pid}`;
  try {
    fs.writeFileSync(draft, module.bytes);
    fs.renameSync(draft, path);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    // Another getrnd may have just written and loaded it.
    if (!isIntact(path, module)) throw error;
  }
}

function loadChecked(path: string, module: EmbeddedModule): unknown {
  if (!isIntact(path, module)) {
    const hint = 'The executable is damaged. Get it again, and compare it with SHA256SUMS.';
    throw new GetrndError('native-module', 'its SHA-256 is wrong', hint);
  }
  const loaded = { exports: {} };
  process.dlopen(loaded, path);
  return loaded.exports;
}

function isIntact(path: string, { sha256 }: EmbeddedModule): boolean {
  const bytes = unlessSystemError(() =>
    fs.lstatSync(path).isFile() ? fs.readFileSync(path) : undefined,
  );
  return bytes !== undefined && createHash('sha256').update(bytes).digest('hex') === sha256;
}
