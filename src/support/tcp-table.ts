import { endianness } from 'node:os';
import { readText } from './system-files.js';

const ROW = /(\w+:\w{4}) (\w+:\w{4}) (\w\w) (\w{8}):(\w{8}) \S+ \S+ +(\d+) +\S+ (\d+)/g;
const LISTENING = '0A';

/** One end of a TCP connection, or a listener, as Linux's /proc/net/tcp shows it. */
export interface TcpSocket {
  /** Each is `ADDRESS:PORT`, in hex. */
  local: string;
  remote: string;
  isListening: boolean;
  sendQueue: number;
  receiveQueue: number;
  uid: number;
  /** It is 0, and `uid` means nothing, while no process has the socket open. */
  inode: number;
}

/** Lists the TCP sockets of a process's network namespace. Outside Linux there are none. */
export function tcpSockets(pid: number | 'self'): TcpSocket[] {
  const tables = ['tcp', 'tcp6'].map((name) => readText(`/proc/${pid}/net/${name}`) ?? '');
  return Array.from(tables.join('').matchAll(ROW), (cells) => ({
    local: cells[1]!,
    remote: cells[2]!,
    isListening: cells[3] === LISTENING,
    sendQueue: parseInt(cells[4]!, 16),
    receiveQueue: parseInt(cells[5]!, 16),
    uid: Number(cells[6]),
    inode: Number(cells[7]),
  }));
}

/** Spells an IPv4 address, or `::1`, and a port as the table does: in words of the host's byte order. */
export function tcpEndpoint(address: string, port: number): string {
  const bytes =
    address === '::1' ? Buffer.alloc(16).fill(1, 15) : Buffer.from(address.split('.').map(Number));
  if (endianness() === 'LE') bytes.swap32();
  return `${bytes.toString('hex')}:${port.toString(16).padStart(4, '0')}`.toUpperCase();
}
