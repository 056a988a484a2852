// Recognises `getrnd serve` in Linux's /proc, so that an error can send the user to it.
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { splitAddress } from '../support/address.js';
import { openFilesOf, readText } from '../support/system-files.js';

const TEXT = { type: 'string' } as const;
const OUTLETS = ['http', 'egd', 'fifo', 'char-device', 'pipe', 'feed-kernel'];
const LISTENING = '0A';

export interface OwnServer {
  /** The server's URL for `-d`. Undefined if it has no HTTP outlet. */
  url?: string;
  needsCredentials: boolean;
  /** Whether it runs as the systemd unit that getrnd ships. */
  isService: boolean;
}

export function ownServerAt(pid: number): OwnServer | undefined {
  const { values, positionals } = parseArgs({
    args: readText(`/proc/${pid}/cmdline`)?.split('\0') ?? [],
    options: { http: TEXT, egd: TEXT },
    strict: false,
  });
  const isServer =
    positionals.some((word) => basename(word).startsWith('getrnd')) &&
    positionals.includes('serve') &&
    OUTLETS.some((outlet) => outlet in values);
  if (!isServer) return undefined;

  const http = splitAddress(String(values.http));
  const urlOf = ({ host, port }: NonNullable<typeof http>): string => {
    const scheme = 'tls-cert' in values ? 'https' : 'http';
    const name = host === '0.0.0.0' || host === '[::]' ? 'localhost' : host;
    return `${scheme}://${name}:${port || (chosenPort(pid, String(values.egd)) ?? 'PORT')}`;
  };
  return {
    url: http && urlOf(http),
    needsCredentials: ['tls-cert', 'token-file', 'client-ca'].some((flag) => flag in values),
    isService: /\/getrnd\.service$/m.test(readText(`/proc/${pid}/cgroup`) ?? ''),
  };
}

/** Returns the port that `--http 0` was given, if it can be told apart from the EGD port. */
function chosenPort(pid: number, egd: string): string | undefined {
  const open = openFilesOf(pid);
  const ports = ['tcp', 'tcp6']
    .flatMap((table) => readText(`/proc/${pid}/net/${table}`)?.split('\n') ?? [])
    .map((row) => row.trim().split(/ +/))
    .filter((cells) => cells[3] === LISTENING && open.includes(`socket:[${cells[9]}]`))
    .map((cells) => String(parseInt(cells[1]!.split(':')[1]!, 16)))
    .filter((port) => !egd.endsWith(`:${port}`));
  return ports.length === 1 ? ports[0] : undefined;
}
