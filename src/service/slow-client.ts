import type { Socket } from 'node:net';
import { readText } from '../support/system-files.js';

const LOOKS_AN_IDLE_TIME = 4;
const FRESH_MS = 200;

let table = { text: '', readAtMs: -Infinity };

/**
 * Returns the connection's queue lengths in Linux, for both ends over loopback. Linux wakes a
 * writer only after megabytes have left, so only these show that a slow client is still reading.
 */
function queuedBytes({ localPort = 0, remotePort = 0 }: Socket): string {
  if (performance.now() - table.readAtMs > FRESH_MS) {
    const text = ['tcp', 'tcp6'].map((name) => readText(`/proc/self/net/${name}`) ?? '').join('');
    table = { text, readAtMs: performance.now() };
  }
  const hex = (port: number): string => port.toString(16).toUpperCase().padStart(4, '0');
  const ends = (from: number, to: number): string => `:${hex(from)} \\w+:${hex(to)}`;
  const eitherWay = `${ends(localPort, remotePort)}|${ends(remotePort, localPort)}`;
  const rows = new RegExp(`(?:${eitherWay}) \\w\\w \\w+:\\w+`, 'g');
  return table.text.match(rows)?.join() ?? '';
}

/** Waits for a write to be taken, and drops a client that has taken nothing for `idleSeconds`. */
export async function whileReading<T>(
  socket: Socket,
  idleSeconds: number,
  taken: Promise<T>,
): Promise<T> {
  let last = '';
  let idleLooks = 0;
  const look = (): void => {
    const queued = queuedBytes(socket);
    idleLooks = queued === last ? idleLooks + 1 : 0;
    last = queued;
    if (idleLooks >= LOOKS_AN_IDLE_TIME) socket.destroy();
  };
  const timer = setInterval(look, (1000 * idleSeconds) / LOOKS_AN_IDLE_TIME);
  try {
    return await taken;
  } finally {
    clearInterval(timer);
  }
}
