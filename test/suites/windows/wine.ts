import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pinnedNode, WINE_NODE_VERSION } from '../../../packaging/base-node.js';
import { CACHE, installPacked, npm } from '../../helpers/foreign.js';
import { ROOT, startProgram } from '../../helpers/run.js';

const PREFIX = join(CACHE, 'getrnd-wine');
export const DRIVE_C = join(PREFIX, 'drive_c');
const NODE = join(DRIVE_C, 'node.exe');
export const COMMAND = 'C:\\packed\\node_modules\\getrnd\\bin\\getrnd.js';

const env = {
  ...process.env,
  WINEPREFIX: PREFIX,
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=',
  TEMP: 'C:\\windows\\temp',
  TMP: 'C:\\windows\\temp',
  NODE_EXTRA_CA_CERTS: undefined,
};
const run = (program: string, ...args: string[]) =>
  execFileSync(program, args, { env, stdio: 'ignore' });

/** A link that a test points at a pseudo-terminal, to plug a device into that COM port. */
export const socketOf = (port: string) => join(PREFIX, `socket-${port}`);
export const PORTS = ['COM3', 'COM12'];

/** Windows Node. Killing the relay ends its child too, as libuv keeps it in a job. */
export function windowsNode(args: string[], cwd = DRIVE_C, more = {}) {
  return startProgram('wine', [NODE, 'C:/checkout/test/suites/windows/relay.cjs', ...args], {
    env: { ...env, ...more },
    cwd,
  });
}

/** Another Windows program, behind the same relay. */
export function windowsProgram(path: string, args: string[], cwd: string) {
  return windowsNode(args, cwd, { RELAY_PROGRAM: path });
}

/** `usb` imports this one function, which Wine 8 has under another name. */
function makeBcryptPrimitives() {
  const definition = join(PREFIX, 'bcryptprimitives.def');
  writeFileSync(
    definition,
    'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n',
  );
  const library = join(DRIVE_C, 'windows/system32/bcryptprimitives.dll');
  run('x86_64-w64-mingw32-ld', '--shared', '-e', '0', definition, '-o', library);
}

function makePrefix() {
  mkdirSync(PREFIX, { recursive: true });
  run('wineboot', '-i');
  run('wine', 'winecfg', '-v', 'win10');
  for (const port of PORTS)
    run(
      'wine',
      'reg',
      'add',
      'HKLM\\Software\\Wine\\Ports',
      '/v',
      port,
      '/d',
      socketOf(port),
      '/f',
    );
  makeBcryptPrimitives();
  run('wineserver', '-k');
}

/** The working tree, built here, with the dependencies that npm would install on Windows. */
function copyCheckout() {
  const copy = join(DRIVE_C, 'checkout');
  for (const name of readdirSync(ROOT).filter(
    (name) => !['node_modules', '.git', 'release'].includes(name),
  )) {
    rmSync(join(copy, name), { recursive: true, force: true });
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  }
  npm(copy, 'ci', '--os=win32', '--cpu=x64');
}

/** vitest's global setup. */
export default async function startWine() {
  if (!existsSync(join(DRIVE_C, 'windows/system32/bcryptprimitives.dll'))) makePrefix();
  cpSync(await pinnedNode('win-x64', WINE_NODE_VERSION), NODE);
  installPacked(join(DRIVE_C, 'packed'), '--os=win32', '--cpu=x64');
  copyCheckout();
  run('wineserver', '-p');
  run('wineboot');
  // Wine also maps this machine's own ports, which no test may reach.
  const devices = join(PREFIX, 'dosdevices');
  for (const name of readdirSync(devices))
    if (/^(com|lpt)\d/.test(name) && !PORTS.includes(name.toUpperCase()))
      rmSync(join(devices, name));
  return () => void run('wineserver', '-k');
}
