// Node's single-executable format: a blob of the script and its assets, put into a copy of Node.
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { NodeSource } from './base-node.js';
import { bundle } from './bundle.js';
import { licences } from './licences.js';
import { nativeModulesOf, type NativeModules } from './native-modules.js';
import { HOST, type Target } from './targets.js';
import { run } from './tools.js';

/** Both are fixed by Node. */
const RESOURCE = 'NODE_SEA_BLOB';
const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';

export interface Executable {
  path: string;
  modules: NativeModules;
  licences: string;
}

/** `work` is an empty folder, in which the executable is left. */
export async function buildExecutable(
  target: Target,
  nodeFor: NodeSource,
  work: string,
  cautions: string[],
): Promise<Executable> {
  const [builder, base] = [await nodeFor(HOST), await nodeFor(target.name)];
  const modules = await nativeModulesOf(target);
  const packages = await bundle(modules, join(work, 'getrnd.cjs'));
  const texts = licences(packages, {
    version: (await run(builder, ['-p', 'process.versions.node'])).trim(),
    licence: join(builder, '../../LICENSE'),
  });
  const text = [...cautions, texts].join('\n');
  writeFileSync(join(work, 'LICENSES.txt'), text);

  const config = {
    // Relative, since the blob keeps this path.
    main: 'getrnd.cjs',
    output: 'blob',
    assets: { ...modules, 'LICENSES.txt': 'LICENSES.txt' },
    // Compiled code is good only for the system that made it.
    useCodeCache: target.name === HOST,
    disableExperimentalSEAWarning: true,
    // SIGUSR1 would open a debugger's port, through which any local user could read keys.
    execArgv: ['--disable-sigusr1'],
    execArgvExtension: 'none',
  };
  writeFileSync(join(work, 'sea.json'), JSON.stringify(config));
  // An empty environment, since V8 rejects code that was compiled under other flags.
  await run(builder, ['--experimental-sea-config', 'sea.json'], { cwd: work, env: {} });

  const path = join(work, target.file);
  await inject(target, base, join(work, 'blob'), path);
  return { path, modules, licences: text };
}

async function inject({ name }: Target, base: string, blob: string, path: string): Promise<void> {
  const isMacOs = name.startsWith('darwin');
  const binary = readFileSync(base);
  writeFileSync(path, name.startsWith('win') ? withoutSignature(binary) : binary);
  if (isMacOs) await run('codesign', ['--remove-signature', path]);
  await run(process.execPath, [
    ...['node_modules/postject/dist/cli.js', path, RESOURCE, blob, '--sentinel-fuse', FUSE],
    ...(isMacOs ? ['--macho-segment-name', 'NODE_SEA'] : []),
  ]);
  // Apple's processors run nothing unsigned; an ad hoc signature needs no key.
  if (isMacOs) await run('codesign', ['--sign', '-', path]);
  chmodSync(path, 0o755);
}

/** Node's Authenticode signature would no longer match. A PE32+ file keeps it at its end. */
function withoutSignature(binary: Buffer): Buffer {
  const optionalHeader = binary.readUInt32LE(0x3c) + 24;
  const certificateEntry = optionalHeader + 144;
  const offset = binary.readUInt32LE(certificateEntry);
  return binary.fill(0, certificateEntry, certificateEntry + 8).subarray(0, offset || undefined);
}
