import type { Socket } from 'node:net';
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { splitAddress } from '../support/address.js';
import { openFilesOf, readText } from '../support/system-files.js';
import { tcpEndpoint, tcpSockets } from '../support/tcp-table.js';

// What Linux's /proc shows of a running `getrnd serve`.

const TEXT = { type: 'string' } as const;
/** The flags of `serve` that open an outlet. A new outlet must be added here too. */
const OUTLETS = ['http', 'egd', 'fifo', 'char-device', 'pipe', 'feed-kernel'];
/** Only root can put a process in this cgroup. Any user can make a getrnd.service elsewhere. */
const SYSTEM_SERVICE = /^\d+:(name=systemd)?:\/system\.slice\/getrnd\.service$/m;
/** The table of sockets is read in pieces, so a row can be missed while others come and go. */
const TABLE_READS = 3;

/** A process whose command line is that of a server. Any program can give itself one. */
export interface ServerProcess {
  pid: number;
  isSystemService: boolean;
  /** Undefined with no HTTP outlet. If its port cannot be found, it ends in `PORT`. */
  url?: string;
  needsCredentials: boolean;
}

export function serverProcess(pid: number): ServerProcess | undefined {
  const { values, positionals } = parseArgs({
    args: readText(`/proc/${pid}/cmdline`)?.split('\0') ?? [],
    options: { http: TEXT, egd: TEXT, monitor: TEXT },
    strict: false,
  });
  const isServer =
    positionals.some((word) => basename(word).startsWith('getrnd')) &&
    positionals.includes('serve') &&
    OUTLETS.some((outlet) => outlet in values);
  if (!isServer) return undefined;

  const needsCredentials = ['tls-cert', 'token-file', 'client-ca'].some((flag) => flag in values);
  const server = { pid, isSystemService: isSystemService(pid), needsCredentials };
  const http = splitAddress(String(values.http));
  if (http === undefined) return server;
  const host = http.host === '0.0.0.0' || http.host === '[::]' ? 'localhost' : http.host;
  const port = http.port || (chosenPort(pid, [values.egd, values.monitor].map(String)) ?? 'PORT');
  return { ...server, url: `${'tls-cert' in values ? 'https' : 'http'}://${host}:${port}` };
}

/**
 * Returns the user of a process that may be told our keys: our own user, root, or the user of the
 * system's service. Returns undefined for any other process.
 */
export function trustedUserOf(pid: number): number | undefined {
  const [, real, effective] =
    /^Uid:\t(\d+)\t(\d+)/m.exec(readText(`/proc/${pid}/status`) ?? '') ?? [];
  // The two differ in a setuid program, whose arguments come from whoever started it.
  if (real === undefined || real !== effective) return undefined;
  const uid = Number(real);
  return uid === 0 || uid === process.geteuid?.() || isSystemService(pid) ? uid : undefined;
}

/**
 * Asks the kernel whether a trusted process has the far end of a loopback connection. Where its open
 * files are hidden from us, as another user's are, the far end must belong to its user.
 */
export function isConnectedTo(pid: number, socket: Socket): boolean {
  const uid = trustedUserOf(pid);
  if (uid === undefined || socket.remoteAddress === undefined) return false;
  const theirs = tcpEndpoint(socket.remoteAddress, socket.remotePort!);
  const ours = tcpEndpoint(socket.localAddress!, socket.localPort!);
  for (let read = 0; read < TABLE_READS; read++) {
    const farEnd = tcpSockets(pid).find(({ local, remote }) => local === theirs && remote === ours);
    if (farEnd === undefined) continue;
    const files = openFilesOf(pid);
    if (files.length > 0) return files.includes(`socket:[${farEnd.inode}]`);
    return farEnd.inode !== 0 && farEnd.uid === uid;
  }
  return false;
}

function isSystemService(pid: number): boolean {
  return SYSTEM_SERVICE.test(readText(`/proc/${pid}/cgroup`) ?? '');
}

/** Returns the port that `--http 0` was given, if it can be told apart from the `others`. */
function chosenPort(pid: number, others: string[]): string | undefined {
  const open = openFilesOf(pid);
  const ports = tcpSockets(pid)
    .filter(({ isListening, inode }) => isListening && open.includes(`socket:[${inode}]`))
    .map(({ local }) => String(parseInt(local.split(':')[1]!, 16)))
    .filter((port) => !others.some((address) => address.split(':').at(-1) === port));
  return ports.length === 1 ? ports[0] : undefined;
}
