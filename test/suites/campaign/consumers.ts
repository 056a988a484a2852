import { EventEmitter } from 'node:events';
import { expect } from 'vitest';
import { bench } from './bench.js';
import { openDevices } from '../../../src/index.js';
import { openPool } from '../../../src/connect/open-pool.js';
import { resolveSettings } from '../../../src/connect/settings.js';
import { speakEgd } from '../../../src/service/sockets/egd.js';
import { sendBytes } from '../../../src/service/http/bytes.js';
import { BUFFER_BYTES, Supply } from '../../../src/service/supply.js';
import { speakVendorPipe } from '../../../src/service/sockets/vendor-pipe.js';
import type { Delivery } from './checks.js';

/** Longer than any fault takes to show. */
const LINGER_MS = 12_000;
const GIVE_UP_MS = 60_000;

const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** One run of a schedule: its readers, and all that they and the listener were given. */
export class Run {
  readonly deliveries: Delivery[] = [];
  readonly notices: { kind: string; message: string; atMs: number }[] = [];
  longestWaitMs = 0;
  error: Error | undefined;
  members = () => [];

  constructor(private readonly schedule) {}

  async start() {
    const { givers, combine, wait, isServer } = this.schedule;
    bench.givers = givers;
    const options = {
      devices: givers.map(({ name }) => name),
      combine,
      wait,
      condition: 'none',
      onNotice: (notice) => this.notices.push({ ...notice, atMs: performance.now() }),
    };
    await (isServer ? this.#serve(options) : this.#useLibrary(options)).catch((error) => {
      if (error.name !== 'GetrndError') throw error;
      this.error = error;
    });
  }

  #deliver(bytes: Uint8Array, more: Partial<Delivery> = {}) {
    const failed = this.members().filter(({ state }) => state === 'failed');
    const [atMs, failedNames] = [performance.now(), failed.map(({ name }) => name)];
    this.deliveries.push({ bytes: Buffer.from(bytes), atMs, failedNames, ...more });
  }

  async #timed<T>(waiting: Promise<T>) {
    const startMs = performance.now();
    return waiting.finally(() => {
      this.longestWaitMs = Math.max(this.longestWaitMs, performance.now() - startMs);
    });
  }

  #rest() {
    const { below } = this.schedule.random;
    return sleep(below(8) === 0 ? below(20_000) : 0);
  }

  /** Runs the readers at once. The checks can follow only one of them through an xor. */
  async #together(readers: (() => Promise<void>)[]) {
    const { combine, random } = this.schedule;
    const chosen = readers.filter((_, at) => at === 0 || (combine !== 'xor' && random.below(2)));
    const ends = await Promise.allSettled(chosen.map((reader) => reader()));
    for (const end of ends) if (end.status === 'rejected') throw end.reason;
    await sleep(LINGER_MS);
  }

  async #useLibrary(options) {
    const { bytes, random } = this.schedule;
    const group = await openDevices(options);
    this.members = () => group.members;
    bench.onSamples = (samples) => this.#deliver(samples, { claim: 320 / samples.length });
    const stream = async () => {
      const chunks = group.stream({ bytes })[Symbol.asyncIterator]();
      let left = bytes;
      for (let next; !(next = await this.#timed(chunks.next())).done; await this.#rest()) {
        this.#deliver(next.value);
        left -= next.value.length;
      }
      expect(left).toBe(0);
    };
    const thrice = (job) => async () => {
      for (let round = 0; round < 3; round++) await this.#rest().then(job);
    };
    const read = async () => {
      const askedAtMs = performance.now();
      this.#deliver(await group.read(16 * (1 + random.below(6000))), { askedAtMs });
    };
    await this.#together([stream, thrice(read), thrice(() => group.seed())])
      .then(() => group.read(0)) // A failure while nobody was reading shows here.
      .finally(group.close);
  }

  async #serve(options) {
    const { below } = this.schedule.random;
    const pool = await openPool({ ...resolveSettings(options), keepsLooking: true });
    pool.actAsServer(below(2) ? BUFFER_BYTES : 8192);
    this.members = () => pool.statuses;
    const supply = new Supply(pool);
    const expectRefusal = (error) => expect((error.cause ?? error).message).toBe('no sound device');
    const http = async () => {
      for (let round = 0; round < 5; round++, await this.#rest()) {
        const query = new URLSearchParams({ n: String(16 * (1 + below(9000))) });
        const limits = { maxRequest: 1e6, idleSeconds: 1000 };
        await sendBytes(query, this.#response(), supply, limits).catch(expectRefusal);
      }
    };
    /** Makes ten requests. A read that is still waiting after a minute must have had no device. */
    const converse = (speak, request: () => Buffer, headLength: number) => async () => {
      const gone = new AbortController();
      let [input, left, timer] = [Buffer.alloc(0), 10, undefined];
      const receive = async (count: number) => {
        if (input.length === 0) {
          clearTimeout(timer);
          if (left-- === 0) gone.abort(new Error('no sound device'));
          await this.#rest();
          gone.signal.throwIfAborted();
          const giveUp = () => gone.abort(new Error(supply.isSound ? 'stuck' : 'no sound device'));
          [input, timer] = [request(), setTimeout(giveUp, GIVE_UP_MS)];
        }
        const bytes = input.subarray(0, count);
        input = input.subarray(count);
        return bytes;
      };
      const send = async (bytes) => this.#deliver(bytes.subarray(headLength));
      await speak({ receive, send, signal: gone.signal }, supply).catch(expectRefusal);
      clearTimeout(timer);
    };
    const readers = [
      http,
      converse(speakEgd, () => Buffer.of(1, 240), 1),
      converse(speakEgd, () => Buffer.of(2, 240), 0),
      converse(speakVendorPipe, () => Buffer.from(Uint32Array.of(0, 48_000).buffer), 0),
    ];
    // Any but the last, whose gathered bytes may be thrown away, can be the one reader of an xor.
    readers.unshift(...readers.splice(below(3), 1));
    await this.#together(readers).finally(() => pool.close());
  }

  /** As much of a `ServerResponse` as `sendBytes` uses. Its client reads at its own pace. */
  #response() {
    const socket = Object.assign(new EventEmitter(), { setTimeout() {} });
    let claim: number;
    const response = Object.assign(new EventEmitter(), {
      socket,
      req: { socket, method: 'GET' },
      headersSent: false,
      writableFinished: true,
      writeHead: (_, headers) => {
        response.headersSent = true;
        claim = Number(headers[headers.indexOf('Getrnd-Min-Entropy') + 1]);
      },
      write: (bytes) => {
        this.#deliver(bytes, { claim });
        void this.#rest().then(() => response.emit('drain'));
        return false;
      },
      end: (bytes) => this.#deliver(bytes, { claim }),
    });
    return response;
  }
}
