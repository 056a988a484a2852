// The Node binaries that the executables are made from.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fromCondaForge, fromNpm } from './fetch.js';
import { HOST } from './targets.js';
import { isInstalled, sha256Of } from './tools.js';

export const NODE_VERSION = '24.24.0';

/** Wine 8 cannot start Node 24. 22.20 is the first 22 whose executables can ignore NODE_OPTIONS. */
export const WINE_NODE_VERSION = '22.22.2';

/** Node's makers fix no flaw in Node 24 after this day. */
const END_OF_LIFE = '2028-04-30';

/** The SHA-256 of each binary. */
const PINNED: Record<string, Record<string, string>> = {
  [NODE_VERSION]: {
    'linux-x64': '33a44002e9325102d5c6b62ded489d780fa5de598991538bc3c83187718ce48f',
    'linux-arm64': 'b8f5804352b9aa4f85b08680b5f0f9d98b3fa1f8962ba6666b81bc9d4e1bc04d',
    'win-x64': '48d1892809ac34d21aed7b21b3fbf6d6a4273b34a6637215e02f2d8fcefcb38e',
  },
  [WINE_NODE_VERSION]: {
    'linux-x64': '81925c0995b5c1427b5d538e6a90ca2fdc4daffb786b09af749beaf7369d4e90',
    'win-x64': 'ae1a50511be58e987483fdbc12125407443926d2d394669ade2352776e920dd3',
  },
};

/** Says what makes an executable unfit for release, for the build's output and `getrnd licences`. */
export function cautionsFor(isNodesOwn: boolean, today = new Date()): string[] {
  const cautions = [];
  if (!isNodesOwn) {
    cautions.push(
      `Not for release: this build holds a copy of Node from npm or conda-forge,`,
      "which Node's makers did not publish, and which lacks any later security fix.",
    );
  }
  if (today > new Date(END_OF_LIFE))
    cautions.push(`This build's Node is stale: Node 24 had its last fix by ${END_OF_LIFE}.`);
  return cautions;
}

/** Gives the path of a target's binary. */
export type NodeSource = (target: string) => Promise<string>;

/**
 * For local builds and tests. Wine's Node is conda-forge's. Its Linux builds, like Debian's, need shared
 * libraries, so the rest come from npm packages that Node's makers do not publish.
 */
export async function pinnedNode(target: string, version = NODE_VERSION): Promise<string> {
  const sha256 = PINNED[version]?.[target];
  if (sha256 === undefined)
    throw new Error(`no Node is pinned for ${target}: give Node's own binaries with --nodes`);
  const isWindows = target === 'win-x64';
  const path =
    isWindows && version === WINE_NODE_VERSION && isInstalled('micromamba')
      ? join(await fromCondaForge(`nodejs=${version}`, 'win-64'), 'node.exe')
      : join(await fromNpm(`node-${target}`, version), 'bin', `node${isWindows ? '.exe' : ''}`);
  if (sha256Of(readFileSync(path)) !== sha256)
    throw new Error(`${path} does not have the SHA-256 in packaging/base-node.ts`);
  return path;
}

/** From a folder in which Node's own archives have been unpacked. All must have one version. */
export function nodesIn(folder: string): NodeSource {
  const versions = (existsSync(folder) ? readdirSync(folder) : [])
    .map((name) => new RegExp(`^node-v([\\d.]+)-${HOST}$`).exec(name)?.[1])
    .filter((version) => version !== undefined);
  const [version] = versions;
  if (version === undefined || versions.length > 1)
    throw new Error(`${folder} must hold exactly one folder named node-vVERSION-${HOST}`);
  const [major, minor = 0] = version.split('.').map(Number);
  // 24.7 is the first whose executables can ignore NODE_OPTIONS.
  if (major !== 24 || minor < 7)
    throw new Error(`${folder} has Node ${version}, but it takes 24.7 or a later 24`);
  return async (target) => {
    const binary = target.startsWith('win') ? 'node.exe' : 'bin/node';
    const path = resolve(folder, `node-v${version}-${target}`, binary);
    if (!existsSync(path)) throw new Error(`${path} is missing`);
    return path;
  };
}
