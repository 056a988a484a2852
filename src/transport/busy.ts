import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { splitAddress } from '../support/address.js';
import { GetrndError } from '../support/errors.js';
import { openFilesOf, readText } from '../support/system-files.js';

const TEXT = { type: 'string' } as const;
/** The flags of `serve` that open an outlet. A new outlet must be added here too. */
const OUTLETS = ['http', 'egd', 'fifo', 'char-device', 'pipe', 'feed-kernel'];
const LISTENING = '0A';
const ONE_OWNER = 'A device has one owner at a time. Stop that one, or choose another with -d.';

function busy(name: string, who: string, hint: string, way = ''): GetrndError {
  return new GetrndError('busy', `${name} is busy: ${who} is using it${way}`, hint);
}

/** Returns the error for a device in use. `holder` is a process id or a description. */
export function busyError(name: string, holder?: number | string): GetrndError {
  if (holder === undefined)
    return busy(name, 'another program', `${ONE_OWNER} If it is "getrnd serve", give -d its URL.`);
  if (typeof holder === 'string') return busy(name, holder, ONE_OWNER);
  return ownServerError(name, holder) ?? busy(name, `process ${holder}`, ONE_OWNER);
}

/** Returns the error for a device that `getrnd serve` holds, by Linux's /proc, or else undefined. */
export function ownServerError(name: string, pid: number): GetrndError | undefined {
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

  const who = `"getrnd serve" (process ${pid})`;
  const isService = /\/getrnd\.service$/m.test(readText(`/proc/${pid}/cgroup`) ?? '');
  const stop = `stop it${isService ? ' with "sudo systemctl stop getrnd"' : ''}`;
  const http = splitAddress(String(values.http));
  if (http === undefined) {
    const hint = `It has no HTTP outlet. Read from one that it has, or ${stop}. With "--http 8642" it would serve "-d http://127.0.0.1:8642".`;
    return busy(name, who, hint);
  }
  const host = http.host === '0.0.0.0' || http.host === '[::]' ? 'localhost' : http.host;
  const port = http.port || (chosenPort(pid, [values.egd, values.monitor].map(String)) ?? 'PORT');
  const url = `${'tls-cert' in values ? 'https' : 'http'}://${host}:${port}`;
  const needsCredentials = ['tls-cert', 'token-file', 'client-ca'].some((flag) => flag in values);
  // The -d advice goes in the message, because `list` and waiting commands print no hints.
  const way = `; draw from it with "-d ${url}"${needsCredentials ? ' and its credentials' : ''}`;
  const hint = `That works for download, seed, password, sequence, shuffle, test and feed. For other commands, ${stop}.`;
  return busy(name, who, hint, way);
}

/** Returns the port that `--http 0` was given, if it can be told apart from the `others`. */
function chosenPort(pid: number, others: string[]): string | undefined {
  const open = openFilesOf(pid);
  const ports = ['tcp', 'tcp6']
    .flatMap((table) => readText(`/proc/${pid}/net/${table}`)?.split('\n') ?? [])
    .map((row) => row.trim().split(/ +/))
    .filter((cells) => cells[3] === LISTENING && open.includes(`socket:[${cells[9]}]`))
    .map((cells) => String(parseInt(cells[1]!.split(':')[1]!, 16)))
    .filter((port) => !others.some((address) => address.split(':').at(-1) === port));
  return ports.length === 1 ? ports[0] : undefined;
}
