// `npm run package`. packaging/README.md describes it.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Argument, Command, Option } from 'commander';
import {
  cautionsFor,
  nodesIn,
  pinnedNode,
  WINE_NODE_VERSION,
  type NodeSource,
} from './base-node.js';
import { buildDeb } from './deb.js';
import { buildExecutable } from './executable.js';
import { DEFAULT_TARGETS, TARGETS, type Target } from './targets.js';
import { isInstalled, sha256Of } from './tools.js';

interface Options {
  nodes?: string;
  forWine?: boolean;
  out: string;
  deb: boolean;
  compress: boolean;
}

/** Gives the files for one system. */
async function build(
  target: Target,
  nodeFor: NodeSource,
  { deb, compress, nodes }: Options,
  work: string,
): Promise<string[]> {
  fs.mkdirSync(work);
  const executable = await buildExecutable(target, nodeFor, work, cautionsFor(nodes !== undefined));
  const architecture = target.debian;
  if (!deb || architecture === undefined) return [executable.path];
  return [executable.path, await buildDeb(executable, { architecture, compress, work })];
}

/** Replaces an earlier build's files, so that SHA256SUMS covers all that are there. */
function publish(paths: string[], out: string): void {
  fs.mkdirSync(out, { recursive: true });
  for (const name of fs.readdirSync(out))
    if (TARGETS.some(({ file }) => file === name) || /^getrnd_.*\.deb$/.test(name))
      fs.rmSync(join(out, name));
  const sums = paths.map((path) => {
    const [name, bytes] = [basename(path), fs.readFileSync(path)];
    fs.copyFileSync(path, join(out, name));
    console.log(`${join(out, name)}: ${(bytes.length / 1e6).toFixed(1)} MB`);
    return `${sha256Of(bytes)}  ${name}\n`;
  });
  fs.writeFileSync(join(out, 'SHA256SUMS'), sums.join(''));
}

function checkTools(targets: Target[], { deb }: Options): void {
  if (process.platform === 'win32')
    throw new Error('build on Linux, WSL or macOS; each can make the Windows executable');
  if (process.platform !== 'darwin' && targets.some(({ name }) => name.startsWith('darwin')))
    throw new Error("only macOS can sign macOS's executable");
  if (deb && targets.some(({ debian }) => debian) && !isInstalled('dpkg-deb'))
    throw new Error('a Debian package needs dpkg-deb: install dpkg, or add --no-deb');
}

async function main(names: string[], options: Options): Promise<void> {
  const targets = names.length
    ? TARGETS.filter(({ name }) => names.includes(name))
    : DEFAULT_TARGETS;
  checkTools(targets, options);
  const { nodes, forWine } = options;
  const pinned: NodeSource = (name) => pinnedNode(name, forWine ? WINE_NODE_VERSION : undefined);
  const source = nodes === undefined ? pinned : nodesIn(nodes);
  const found: Record<string, Promise<string>> = {};
  const nodeFor: NodeSource = (name) => (found[name] ??= source(name));

  const work = fs.mkdtempSync(join(tmpdir(), 'getrnd-package-'));
  const builds = targets.map((target) => build(target, nodeFor, options, join(work, target.name)));
  try {
    publish((await Promise.all(builds)).flat(), options.out);
    for (const line of cautionsFor(nodes !== undefined)) console.error(line);
  } finally {
    await Promise.allSettled(builds);
    fs.rmSync(work, { recursive: true, force: true });
  }
}

await new Command('npm run package --')
  .description('Builds the single executables and the Debian packages.')
  .addArgument(
    new Argument('[systems...]', 'all but macOS, unless some are named').choices(
      TARGETS.map(({ name }) => name),
    ),
  )
  .option(
    '--nodes <folder>',
    "where Node's own archives are unpacked (default: others' copies, not for release)",
  )
  .addOption(
    new Option('--for-wine', 'embed the older Node that Wine 8 can run, for tests').conflicts(
      'nodes',
    ),
  )
  .option('--out <folder>', 'where the files go', 'release')
  .option('--no-deb', 'build no Debian package')
  .option('--no-compress', 'leave the Debian packages uncompressed, which is faster')
  .action(main)
  .parseAsync()
  .catch((error: Error) => {
    console.error(`error: ${error.message}`);
    process.exitCode = 1;
  });
