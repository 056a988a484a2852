import type { Socket } from 'node:net';
import { readQueues } from '../send-queue.js';

/** Idle time is counted in polls, not by the clock, so that a pause of the server does not add to it. */
const POLLS_PER_TIMEOUT = 8;

interface Client {
  unanswered: number;
  readBytes: number;
  idlePolls: number;
}

/** Counts each client's unanswered requests, and drops one that leaves its bytes unread for too long. */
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
