import type { Socket } from 'node:net';
import { readQueues } from '../send-queue.js';

/** Idle time is counted in looks, so that a pause of the server is not held against a client. */
const LOOKS_AN_IDLE_TIME = 8;

interface Client {
  unanswered: number;
  readBytes: number;
  idleLooks: number;
}

/** Counts each client's unanswered requests, and drops one that leaves its bytes unread for too long. */
export class ClientWatch {
  readonly #clients = new Map<Socket, Client>();
  readonly #timer: NodeJS.Timeout;

  constructor(idleSeconds: number) {
    this.#timer = setInterval(() => this.#look(), (1000 * idleSeconds) / LOOKS_AN_IDLE_TIME);
    this.#timer.unref();
  }

  /** Returns how many requests of this client are now unanswered. */
  addRequest(socket: Socket): number {
    let client = this.#clients.get(socket);
    if (client === undefined) {
      client = { unanswered: 0, readBytes: 0, idleLooks: 0 };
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

  #look(): void {
    const busy = [...this.#clients].filter(([, { unanswered }]) => unanswered > 0);
    if (busy.length === 0) return;
    const queuedFor = readQueues();
    for (const [socket, client] of busy) {
      // A write that the kernel has taken is no sign of reading: it may only have filled a queue.
      const unreadBytes = socket.writableLength + queuedFor(socket);
      const readBytes = socket.bytesWritten - unreadBytes;
      const isIdle = unreadBytes > 0 && readBytes <= client.readBytes;
      client.readBytes = readBytes;
      client.idleLooks = isIdle ? client.idleLooks + 1 : 0;
      if (client.idleLooks >= LOOKS_AN_IDLE_TIME) socket.destroy();
    }
  }
}
