import type { MemberStatus } from '../core/index.js';
import type { Candidate } from '../discovery/candidate.js';
import { findCandidates } from '../discovery/find.js';
import { candidateAt, canonicalPort, portOf } from '../discovery/locate.js';
import type { DeviceInfo } from '../entropy/device-info.js';
import { Client, type PeerCheck } from '../sources/server/client.js';
import { fetchStatus } from '../sources/server/status.js';
import { abortable } from '../support/abortable.js';
import { openFilesOf, processIds } from '../support/system-files.js';
import { flockHolder } from '../transport/port-lock.js';
import { isConnectedTo, serverProcess, trustedUserOf } from '../transport/server-process.js';

// Finds the `getrnd serve` on this host that holds a device. It works only on Linux.

/** A local server answers at once, unless it has been suspended. */
const STATUS_MS = 5000;

/** A server of a trusted user that needs no credentials. */
export interface Service {
  pid: number;
  url: string;
  /** Every connection to `url` must pass this, since anyone can listen on a port that has come free. */
  isRightPeer: PeerCheck;
}

export interface Holding extends Service {
  device: DeviceInfo;
  /** All the devices that the service has open, this one included. */
  inUse: MemberStatus[];
}

/** Lists the services by their processes alone. It contacts none. */
export function runningServices(pids = processIds()): Service[] {
  return pids.flatMap((pid) => {
    const { url = '', needsCredentials } = serverProcess(pid) ?? {};
    if (!URL.canParse(url) || needsCredentials || trustedUserOf(pid) === undefined) return [];
    const isRightPeer: PeerCheck = (socket) => isConnectedTo(pid, socket);
    // A server takes `localhost` for 127.0.0.1, whatever the name resolves to.
    return [{ pid, url: url.replace('localhost', '127.0.0.1'), isRightPeer }];
  });
}

/** Returns the service that holds a port, if the kernel and the service's own status agree on that. */
export async function serviceHolding(
  port: string,
  signal?: AbortSignal,
): Promise<Holding | undefined> {
  const candidate = candidateAt(port, await findCandidates({ anyFtdi: true }).catch(() => []));
  const isAtPort = ({ info }: MemberStatus): boolean =>
    canonicalPort(info!.port) === canonicalPort(port) ||
    (candidate !== undefined && candidateAt(info!.port, [candidate]) !== undefined);
  for (const service of possibleHolders(port, candidate)) {
    const inUse = await devicesInUse(service, signal);
    const device = inUse.find(isAtPort)?.info;
    if (device) return { ...service, device, inUse };
  }
  return undefined;
}

function possibleHolders(port: string, candidate: Candidate | undefined): Service[] {
  const locker = flockHolder(candidate ? portOf(candidate) : port);
  if (locker !== undefined) return runningServices([locker]);
  if (candidate?.driver !== 'usbfs' && candidate?.link !== 'kernel') return [];
  // Direct USB and a kernel's node have no lock, and only root sees another user's open files.
  return runningServices().filter(({ pid }) => {
    const files = openFilesOf(pid);
    return files.length === 0 || files.includes(candidate.port ?? candidate.node!);
  });
}

/** Returns none if the service does not answer, or something else does. */
async function devicesInUse(
  { url, isRightPeer }: Service,
  signal?: AbortSignal,
): Promise<MemberStatus[]> {
  let client: Client | undefined;
  try {
    client = await Client.open(url, {}, isRightPeer);
    const { devices } = await abortable(
      fetchStatus(client, AbortSignal.timeout(STATUS_MS)),
      signal,
    );
    return devices.filter(({ state, info }) => info && (state === 'ready' || state === 'starting'));
  } catch {
    signal?.throwIfAborted();
    return [];
  } finally {
    client?.close();
  }
}
