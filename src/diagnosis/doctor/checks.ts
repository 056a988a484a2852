import { statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { basename } from 'node:path';
import type { StreamGenerator } from '../../devices/streams/generator.js';
import { kernelGeneratorAt } from '../../devices/streams/hwrng.js';
import { canonicalPort, portOf } from '../../discovery/locate.js';
import { GetrndError } from '../../support/errors.js';
import { mayUse, unlessSystemError } from '../../support/system-files.js';
import type { Candidate } from '../../discovery/candidate.js';
import { ownServerError } from '../../transport/busy.js';
import { checkStream } from '../../transport/open-stream.js';
import { lockHolder } from '../../transport/port-lock.js';
import { comPortExists } from '../../transport/windows-ports.js';
import type { Host, Process } from './host.js';
import { INSTALL_RULES } from './udev-rules.js';

export interface DoctorFinding {
  /** A `problem` keeps a device from opening; a `warning` may disturb one. */
  severity: 'ok' | 'warning' | 'problem';
  message: string;
  fix: string | null;
}

const VENDOR_MODULES = ['swrandom', 'tlrandom'];
const STOP_BRLTTY =
  'If you use no braille display: sudo systemctl mask --now brltty-udev brltty, then plug the device in again.';

export function problem(message: string, fix: string | null = null): DoctorFinding {
  return { severity: 'problem', message, fix };
}

export function warning(message: string, fix: string | null = null): DoctorFinding {
  return { severity: 'warning', message, fix };
}

export function checkModules(host: Host): DoctorFinding[] {
  const loaded = host.modules().filter((name) => VENDOR_MODULES.includes(name));
  return loaded.map((name) => {
    const message = `the vendor's kernel module ${name} is loaded, and takes devices for itself`;
    return warning(message, unload(name));
  });
}

export function checkMakersRule(
  generator: StreamGenerator | undefined,
  host: Host,
): DoctorFinding[] {
  const name = generator?.makersRule;
  const path = name && host.udevRulesNamed(name);
  if (!path) return [];
  const message = `the maker's udev rule ${path} gives the ${generator.model} to root alone, whatever other rules say, and starts rngd on it`;
  const fix = `sudo ln -sf /dev/null /etc/udev/rules.d/${name}, then plug the device in again. Or remove the maker's package.`;
  return [warning(message, fix)];
}

export function checkCandidate(candidate: Candidate, host: Host): DoctorFinding[] {
  const { port, node, link, driver } = candidate;
  const name = portOf(candidate);
  const brltty = link === 'ftdi' && host.processes().some((process) => process.name === 'brltty');
  if (port !== undefined && link === 'kernel') return checkAccess(port, host, 'read');
  if (port !== undefined) {
    const message = `brltty is running, and may take ${port} for a braille display`;
    return [...checkPort(port, host), ...(brltty ? [warning(message, STOP_BRLTTY)] : [])];
  }
  if (driver !== undefined && VENDOR_MODULES.includes(driver)) {
    return [problem(`${name} is held by the vendor's kernel module ${driver}`, unload(driver))];
  }
  if (brltty) {
    const message = `${name} has no serial port: brltty is running, and claims FTDI ports`;
    return [problem(message, STOP_BRLTTY)];
  }
  if (driver !== undefined) {
    const holders = node === undefined ? [] : host.holdersOf(node);
    const served = holders[0] && heldByServer(name, holders[0].pid);
    if (served) return [served];
    const by =
      describe(holders) || (driver === 'usbfs' ? 'another program' : `the kernel driver ${driver}`);
    return [problem(`${name} is held by ${by}`, 'Stop it, or choose another device.')];
  }
  const access = node === undefined ? [] : checkAccess(node, host);
  if (link === 'bulk') return access;
  const module = candidate.generator?.kernelModule ?? (link === 'cdc' ? 'cdc_acm' : 'ftdi_sio');
  const fix =
    process.platform === 'linux'
      ? `sudo modprobe ${module}, then plug the device in again. In a container, pass the port in.`
      : "Install the system's serial driver for it, then plug the device in again.";
  const message = `${name} is on the bus, but has no ${link === 'kernel' ? 'device node' : 'serial port'}`;
  // An FTDI chip can still be reached over direct USB.
  return link === 'ftdi' ? [warning(message, fix), ...access] : [problem(message, fix)];
}

/** Checks a read-only device node or FIFO. Returns undefined for a possible serial port. */
export function checkInput(
  path: string,
  isStream: boolean,
  host: Host,
): DoctorFinding[] | undefined {
  try {
    const generator = kernelGeneratorAt(path);
    const stats = unlessSystemError(() => statSync(path));
    if (isStream && stats) checkStream(path, stats);
    if (generator === undefined && !(isStream && stats?.isFIFO())) return undefined;
    const cure = generator?.usb
      ? INSTALL_RULES
      : 'Run getrnd as root, or give your group read access to it.';
    const doubt = generator?.doubt ?? generator?.caution;
    const doubts = doubt ? [warning(`${path} ${doubt}`)] : [];
    return [...checkAccess(path, host, 'read', cure), ...doubts];
  } catch (error) {
    if (!(error instanceof GetrndError)) throw error;
    return [problem(error.message, error.hint)];
  }
}

export async function checkComPort(port: string): Promise<DoctorFinding[]> {
  // If serialport did not load, `checkNativeModule` has already reported it.
  if (await comPortExists(port.replace(/^\\\\\.\\/, '')).catch(() => true)) return [];
  const fix =
    'Plug the device in again, and look for its port in "getrnd list" or the Device Manager.';
  return [problem(`${port} does not exist`, fix)];
}

/** Checks a port without opening it, which would change its line settings and raise DTR. */
export function checkPort(port: string, host: Host): DoctorFinding[] {
  if (process.platform === 'win32') return [];
  const path = canonicalPort(port);
  if (unlessSystemError(() => statSync(path).isCharacterDevice()) === false) {
    return [problem(`${port} is not a serial port`, 'Run "getrnd list" to see the ports.')];
  }
  const findings = checkAccess(port, host);
  const holders = host.holdersOf(path);
  const locker = lockHolder(path);
  if (locker !== undefined) {
    const name = host.processes().find(({ pid }) => locker === pid)?.name;
    const message = `${port} is busy: process ${locker}${name ? ` (${name})` : ''} holds it`;
    const fix = 'Stop that process, or choose another device.';
    findings.push(heldByServer(port, locker) ?? problem(message, fix));
  } else if (holders.length > 0) {
    const message = `${port} is open in ${describe(holders)}, which may read or write it`;
    findings.push(warning(message, 'Stop that process if downloads need retries.'));
  }
  const modemManager = host.processes().some(({ name }) => name === 'ModemManager');
  if (modemManager && !host.isIgnoredByModemManager(basename(port))) {
    const message = `ModemManager is running, and may write modem commands to ${port}`;
    findings.push(warning(message, INSTALL_RULES));
  }
  return findings;
}

function checkAccess(
  path: string,
  host: Host,
  use: 'read' | 'write' = 'write',
  cure = INSTALL_RULES,
): DoctorFinding[] {
  const stats = unlessSystemError(() => statSync(path));
  if (stats === undefined) {
    const fix = 'Check the name, and plug the device in again. In a container, pass it in.';
    return [problem(`${path} does not exist`, fix)];
  }
  if (mayUse(path, use)) return [];

  const group = host.groups().find(({ id }) => id === stats.gid);
  const mode = (stats.mode & 0o777).toString(8);
  const message = `no permission for ${path}, which has group ${group?.name ?? stats.gid} and mode ${mode}`;
  const groupMayUse = group !== undefined && group.id !== 0 && (stats.mode & 0o060) === 0o060;
  if (!groupMayUse) return [problem(message, cure)];
  const user = unlessSystemError(() => userInfo().username) ?? '$USER';
  const fix = group.members.includes(user)
    ? `You have joined the group ${group.name} since you logged in. Log out and in again.`
    : `sudo usermod -aG ${group.name} ${user}, then log out and in again. Or${cure === INSTALL_RULES ? ', for the local seat' : ''}: ${cure}`;
  return [problem(message, fix)];
}

function describe(processes: Process[]): string {
  return processes.map(({ pid, name }) => `process ${pid} (${name})`).join(', ');
}

function heldByServer(name: string, pid: number): DoctorFinding | undefined {
  const error = ownServerError(name, pid);
  return error && problem(error.message, error.hint);
}

function unload(module: string): string {
  return `sudo rmmod ${module}, then plug the device in again. Stop any rngd that reads it first.`;
}
