import type { Socket } from 'node:net';
import { HALF_CLOSED_MS } from '../outlet.js';
import { readQueues } from '../send-queue.js';

/** Idle time is counted in polls, not by the clock, so that a pause of the server does not add to it. */
const POLLS_PER_TIMEOUT = 8;

interface Client {
  unanswered: number;
  readBytes: number;
  idlePolls: number;
}

/** Counts each client's unanswered requests, and drops one that has gone or has stopped reading. */
export class ClientWatch {
  readonly #clients = new Map<Socket, Client>();
  readonly #timer: NodeJS.Timeout;

  constructor(idleSeconds: number) {
    this.#timer = setInterval(() => this.#poll(), (1000 * idleSeconds) / POLLS_PER_TIMEOUT);
    this.#timer.unref();
  }

  /** Returns how many requests of this client are now unanswered. */
  addRequest(socket: Socket): number {
    let client = this.#clients.get(socket);
    if (client === undefined) {
      client = { unanswered: 0, readBytes: 0, idlePolls: 0 };
      this.#clients.set(socket, client);
      socket.on('close', () => this.#clients.delete(socket));
      socket.on('end', () => dropIfKeptWaiting(socket));
    }
    client.unanswered++;
    return client.unanswered;
  }

  removeRequest(socket: Socket): void {
    const client = this.#clients.get(socket);
    if (client) client.unanswered--;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #poll(): void {
    const busy = [...this.#clients].filter(([, { unanswered }]) => unanswered > 0);
    if (busy.length === 0) return;
    const queuedFor = readQueues();
    for (const [socket, client] of busy) {
      // A write that the kernel has taken is no sign of reading: it may only have filled a queue.
      const unreadBytes = socket.writableLength + queuedFor(socket);
      const readBytes = socket.bytesWritten - unreadBytes;
      const isIdle = unreadBytes > 0 && readBytes <= client.readBytes;
      client.readBytes = readBytes;
      client.idlePolls = isIdle ? client.idlePolls + 1 : 0;
      if (client.idlePolls >= POLLS_PER_TIMEOUT) socket.destroy();
    }
  }
}

/** Drops a client that has closed its sending side, once we have had nothing to write to it for a while. */
function dropIfKeptWaiting(socket: Socket): void {
  let lastCount = socket.bytesWritten;
  let quietPolls = 0;
  const timer = setInterval(() => {
    const isQuiet = socket.writableLength === 0 && socket.bytesWritten === lastCount;
    lastCount = socket.bytesWritten;
    quietPolls = isQuiet ? quietPolls + 1 : 0;
    if (quietPolls >= POLLS_PER_TIMEOUT) socket.destroy();
  }, HALF_CLOSED_MS / POLLS_PER_TIMEOUT);
  socket.on('close', () => clearInterval(timer));
  timer.unref();
}
