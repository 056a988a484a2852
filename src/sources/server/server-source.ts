import { needsDeviceError } from '../../discovery/locate.js';
import { conditioningWarnings, isHash } from '../../entropy/conditioners/names.js';
import { AlarmLog } from '../../entropy/health/alarms.js';
import type { Claim, SourceName } from '../../entropy/sources.js';
import { GetrndError, hasCode } from '../../support/errors.js';
import type { DeviceInfo, Emulation, ReplySource } from '../source.js';
import { emulatorNotice, type Notify } from '../../support/notice.js';
import { closedError } from '../../transport/transport.js';
import { Client, type Answer } from './client.js';
import type { ServerCredentials } from './credentials.js';
import { HEADERS } from './headers.js';

/** What arrives is cut into replies of a SwiftRNG's size for the health tests. */
const REPLY = 16_000;
const LARGEST_REQUEST = 64 * REPLY;
/** Requests grow while they are answered this fast, so a slow device's bytes are not hoarded. */
const QUICK_MS = 250;
/** For a server that names no claim, and the most that is believed of one that does. */
const CLAIM = { unstated: 4, highest: 7 };

export interface ServerOptions extends ServerCredentials {
  /** What will be done to the bytes here. */
  condition?: string;
  signal?: AbortSignal;
  notify: Notify;
}

export async function openServer(url: string, options: ServerOptions): Promise<ReplySource> {
  const { notify } = options;
  const source = new ServerSource(new Client(url, options), isHash(options.condition), notify);
  try {
    await source.fetchMore(options.signal);
  } catch (error) {
    await source.close();
    throw error;
  }
  if (source.info.emulated) notify(emulatorNotice(`${source.info.port} runs on`));
  return source;
}

class ServerSource implements ReplySource {
  readonly retries = 0;
  readonly alarms = new AlarmLog();
  readonly ended: Promise<Error>;
  readonly #closing = new AbortController();
  #terms: { emulation: Emulation; minEntropy: number } | undefined;
  readonly #warned = new Set<string>();
  #stock: Buffer = Buffer.alloc(0);
  #fetching: Promise<void> | undefined;
  #requestSize = REPLY;
  #serverLimit = Infinity;

  constructor(
    private readonly client: Client,
    /** Whether we hash what arrives, which cures what the server's conditioner leaves. */
    private readonly isHashedHere: boolean,
    private readonly notify: Notify,
  ) {
    const { signal } = this.#closing;
    this.ended = new Promise((resolve) =>
      signal.addEventListener('abort', () => resolve(signal.reason as Error)),
    );
  }

  get emulation(): Emulation {
    return this.#terms!.emulation;
  }

  get info(): DeviceInfo {
    const { name } = this.client;
    const emulated = this.emulation !== 'false';
    return {
      model: 'getrnd server',
      version: 'v1',
      serial: name,
      family: 'server',
      transport: 'http',
      port: name,
      chipId: null,
      emulated,
      sources: ['combined'],
      profiles: [],
    };
  }

  claimOf(source: SourceName): Claim | undefined {
    return source === 'combined' ? { minEntropy: this.#terms!.minEntropy } : undefined;
  }

  async nextReply(): Promise<Uint8Array> {
    while (this.#stock.length < REPLY) {
      await (this.#fetching ??= this.fetchMore(this.#closing.signal).finally(
        () => (this.#fetching = undefined),
      ));
    }
    this.alarms.countReply();
    const reply = this.#stock.subarray(0, REPLY);
    this.#stock = this.#stock.subarray(REPLY);
    return reply;
  }

  control(): Promise<never> {
    return Promise.reject(needsDeviceError());
  }

  close(): Promise<void> {
    this.#closing.abort(closedError(this.client.name));
    this.client.close();
    return Promise.resolve();
  }

  async fetchMore(signal: AbortSignal | undefined): Promise<void> {
    const { client } = this;
    const count = Math.min(this.#requestSize, this.#serverLimit);
    const startMs = performance.now();
    const answer = await client
      .get(`/v1/bytes?n=${count}`, count, signal)
      .catch((error: unknown) => {
        // A server that was there and is gone is a lost link, as an unplugged device is.
        throw this.#terms && hasCode(error, 'no-device')
          ? new GetrndError('link-lost', error.message)
          : error;
      });
    const { status, body } = answer;
    const elapsedMs = performance.now() - startMs;
    this.notify({
      kind: 'trace',
      message: `${client.name}: status ${status}, ${body.length} bytes, ${elapsedMs.toFixed(1)} ms`,
    });
    const limit = Math.floor(Number(headerOf(answer, HEADERS.maxRequest)));
    if (limit >= 1) this.#serverLimit = limit;
    if (status === 400 && this.#serverLimit < count) return this.fetchMore(signal);
    if (status === 503) {
      throw new GetrndError(
        this.#terms ? 'link-lost' : 'no-device',
        `${client.name} has no sound device`,
        'Run "getrnd status" on it.',
      );
    }
    if (status !== 200) throw client.garbled(`it answered with status ${status}`);
    if (body.length !== count)
      throw client.garbled(`it sent ${body.length} bytes, not the ${count} asked for`);
    this.#agreeTerms(answer);
    if (!this.isHashedHere) this.#warnOfConditioning(answer);
    this.#stock = Buffer.concat([this.#stock, body]);
    if (elapsedMs < QUICK_MS) this.#requestSize = Math.min(2 * this.#requestSize, LARGEST_REQUEST);
  }

  /** Of each answer, since the server's devices can change. */
  #warnOfConditioning(answer: Answer): void {
    const conditioners = headerOf(answer, HEADERS.conditioner)?.split(/\s*,\s*/) ?? [];
    const isBiased = headerOf(answer, HEADERS.biased) === 'true';
    for (const warning of conditioningWarnings(conditioners, isBiased)) {
      if (this.#warned.has(warning)) continue;
      this.#warned.add(warning);
      this.notify({ kind: 'warning', message: `${this.client.name}: ${warning}` });
    }
  }

  /** The first answer's terms hold for all; a server that goes back on them counts as lost. */
  #agreeTerms(answer: Answer): void {
    const said = headerOf(answer, HEADERS.emulated) ?? 'false';
    const emulation = said === 'false' || said === 'usb' ? said : 'true';
    const claimed = Number(headerOf(answer, HEADERS.minEntropy) ?? CLAIM.unstated);
    if (!(claimed >= 0.1)) throw this.client.garbled('its min-entropy is not a usable number');
    const minEntropy = Math.min(claimed, CLAIM.highest);
    this.#terms ??= { emulation, minEntropy };
    if (emulation === this.#terms.emulation && minEntropy >= this.#terms.minEntropy) return;
    throw new GetrndError('link-lost', `${this.client.name} has changed to another kind of device`);
  }
}

function headerOf({ headers }: Answer, name: string): string | undefined {
  return headers[name.toLowerCase()]?.toString();
}
