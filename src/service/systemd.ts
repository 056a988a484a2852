import { execFile } from 'node:child_process';
import { loadLibc } from '../support/native.js';
import { printable } from '../support/printable.js';
import { hasFailedDevice, type ServerStatus } from './status.js';

const AF_UNIX = 1;
const SOCK_DGRAM = 2;
const MSG_DONTWAIT = 0x40;
const POLL_MS = 1000;

type Send = (lines: string[]) => void;

/** Tells systemd that the server is ready, and then keeps its status line up to date. */
export async function reportToSystemd(
  status: () => ServerStatus,
  signal: AbortSignal,
): Promise<void> {
  const address = process.env.NOTIFY_SOCKET;
  if (!address || process.platform !== 'linux') return;
  const send = await datagramsTo(address).catch(
    (): Send => (lines) => void execFile('systemd-notify', lines, () => undefined),
  );
  let lastLine = statusLine(status());
  send(['READY=1', lastLine]);
  const update = (): void => {
    const line = statusLine(status());
    if (line !== lastLine) send([line]);
    lastLine = line;
  };
  const timer = setInterval(update, POLL_MS).unref();
  signal.addEventListener('abort', () => clearInterval(timer));
}

function statusLine({ healthy, devices }: ServerStatus): string {
  const state = healthy ? 'Serving' : hasFailedDevice(devices) ? 'Failed' : 'Waiting for a device';
  const list = devices.map(
    ({ name, info, state }) => `${info ? `${info.model} ${info.serial}` : name} ${state}`,
  );
  return `STATUS=${printable([state, ...list].join('; '))}`;
}

/** Opens a Unix datagram socket through libc, because Node has none. */
async function datagramsTo(address: string): Promise<Send> {
  const { libc } = await loadLibc();
  const fd = libc.func('int socket(int, int, int)')(AF_UNIX, SOCK_DGRAM, 0) as number;
  const sendTo = libc.func('intptr_t sendto(int, const void *, size_t, int, const void *, uint32)');
  const peer = Buffer.concat([
    new Uint8Array(Uint16Array.of(AF_UNIX).buffer),
    Buffer.from(address.replace(/^@/, '\0')),
  ]);
  return (lines) => {
    const message = Buffer.from(lines.join('\n'));
    sendTo(fd, message, message.length, MSG_DONTWAIT, peer, peer.length);
  };
}
