// The Node binaries that the executables are made from.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fromCondaForge, fromNpm } from './fetch.js';
import { HOST } from './targets.js';
import { isInstalled, sha256Of } from './tools.js';

/** 22.20 is the first that can ignore NODE_OPTIONS, and Wine 8 cannot start Node 24. */
export const NODE_VERSION = '22.22.2';

/** Node's makers fix no flaw in Node 22 after this day. */
const END_OF_LIFE = '2027-04-30';

/** The SHA-256 of each binary. */
const PINNED: Record<string, string> = {
  'linux-x64': '81925c0995b5c1427b5d538e6a90ca2fdc4daffb786b09af749beaf7369d4e90',
  'linux-arm64': '3159f9115ab4be7d318b7c28e946837a4dceb7f2b3c43232aa2f2e3852550b90',
  'win-x64': 'ae1a50511be58e987483fdbc12125407443926d2d394669ade2352776e920dd3',
};

/** Says what makes an executable unfit for release, for the build's output and `getrnd licences`. */
export function cautionsFor(isNodesOwn: boolean, today = new Date()): string[] {
  const cautions = [];
  if (!isNodesOwn) {
    cautions.push(
      `Not for release: this build holds a copy of Node ${NODE_VERSION} from npm or conda-forge,`,
      "which Node's makers did not publish, and which lacks any later security fix.",
    );
  }
  if (today > new Date(END_OF_LIFE))
    cautions.push(`This build's Node is stale: Node 22 had its last fix by ${END_OF_LIFE}.`);
  return cautions;
}

/** Gives the path of a target's binary. */
export type NodeSource = (target: string) => Promise<string>;

/**
 * For local builds and tests. conda-forge's Windows build stands alone. Its Linux builds, like Debian's,
 * need shared libraries, so those come from npm packages that Node's makers do not publish.
 */
export const pinnedNode: NodeSource = async (target) => {
  if (PINNED[target] === undefined)
    throw new Error(`no Node is pinned for ${target}: give Node's own binaries with --nodes`);
  const isWindows = target === 'win-x64';
  const path =
    isWindows && isInstalled('micromamba')
      ? join(await fromCondaForge(`nodejs=${NODE_VERSION}`, 'win-64'), 'node.exe')
      : join(
          await fromNpm(`node-${target}`, NODE_VERSION),
          'bin',
          `node${isWindows ? '.exe' : ''}`,
        );
  if (sha256Of(readFileSync(path)) !== PINNED[target])
    throw new Error(`${path} does not have the SHA-256 in packaging/base-node.ts`);
  return path;
};

/** From a folder in which Node's own archives have been unpacked. All must have one version. */
export function nodesIn(folder: string): NodeSource {
  const versions = (existsSync(folder) ? readdirSync(folder) : [])
    .map((name) => new RegExp(`^node-v([\\d.]+)-${HOST}$`).exec(name)?.[1])
    .filter((version) => version !== undefined);
  const [version] = versions;
  if (version === undefined || versions.length > 1)
    throw new Error(`${folder} must hold exactly one folder named node-vVERSION-${HOST}`);
  const [major, minor = 0] = version.split('.').map(Number);
  if (major !== 22 || minor < 20)
    throw new Error(`${folder} has Node ${version}, but it takes 22.20 or a later 22`);
  return async (target) => {
    const binary = target.startsWith('win') ? 'node.exe' : 'bin/node';
    const path = resolve(folder, `node-v${version}-${target}`, binary);
    if (!existsSync(path)) throw new Error(`${path} is missing`);
    return path;
  };
}
