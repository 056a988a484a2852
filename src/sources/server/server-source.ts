import type { Fetched } from '../../devices/reply-stream.js';
import { conditioningWarnings, isHash } from '../../entropy/conditioners/names.js';
import { AlarmLog } from '../../entropy/health/alarms.js';
import type { Claim, SourceName } from '../../entropy/sources.js';
import { ageClockMs } from '../../support/age-clock.js';
import { GetrndError, hasCode } from '../../support/errors.js';
import { emulatorNotice, type Notify } from '../../support/notice.js';
import { joinAndWipe, sizeOf, wipe } from '../../support/wipe.js';
import { closedError } from '../../transport/transport.js';
import { cutIntoReplies, USUAL_REPLY as REPLY } from '../source.js';
import type { DeviceInfo, Emulation, ReplySource } from '../source.js';
import { Client, type Answer } from './client.js';
import type { ServerCredentials } from './credentials.js';
import { HEADERS } from './headers.js';

const LARGEST_REQUEST = 64 * REPLY;
/** Requests grow while each is answered and used up this fast, and start small again after a slow one. */
const CYCLE_MS = { quick: 250, slow: 2000 };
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
  const client = await Client.open(url, options);
  const source = new ServerSource(client, isHash(options.condition), notify);
  try {
    await source.greet(options.signal);
  } catch (error) {
    await source.close();
    throw error;
  }
  if (source.info.emulated) notify(emulatorNotice(`${source.info.port} runs on`));
  return source;
}

class ServerSource implements ReplySource {
  readonly isRemote = true;
  readonly capabilities = {};
  readonly lacks = {};
  readonly profiles = { numbers: [] };
  /** A server does not say, so no limit is assumed. */
  readonly bytesPerSecond = Infinity;
  readonly retries = 0;
  readonly alarms = new AlarmLog();
  readonly ended: Promise<Error>;
  readonly #closing = new AbortController();
  #terms: (Claim & { emulation: Emulation }) | undefined;
  readonly #warned = new Set<string>();
  /** The first answer, which the start-up test uses up. */
  #greeting: Fetched[] = [];
  #lastReadMs = -Infinity;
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
    return source === 'combined' ? this.#terms : undefined;
  }

  /** Learns the server's terms. */
  async greet(signal: AbortSignal | undefined): Promise<void> {
    this.#lastReadMs = performance.now();
    this.#greeting = [await this.#fetch(signal)];
  }

  async read(): Promise<Fetched[]> {
    const answers = this.#greeting.splice(0);
    if (answers.length === 0) this.#resizeRequests();
    const parts = (): Uint8Array[] => answers.map(({ bytes }) => bytes);
    try {
      while (sizeOf(answers) < REPLY) answers.push(await this.#fetch(this.#closing.signal));
    } catch (error) {
      wipe(...parts());
      throw error;
    }
    return cutIntoReplies({ bytes: joinAndWipe(parts()), fetchedAtMs: answers[0]!.fetchedAtMs });
  }

  close(): Promise<void> {
    this.#closing.abort(closedError(this.client.name));
    this.client.close();
    for (const { bytes } of this.#greeting.splice(0)) wipe(bytes);
    return Promise.resolve();
  }

  #resizeRequests(): void {
    const cycleMs = performance.now() - this.#lastReadMs;
    this.#lastReadMs = performance.now();
    if (cycleMs < CYCLE_MS.quick)
      this.#requestSize = Math.min(2 * this.#requestSize, LARGEST_REQUEST);
    if (cycleMs > CYCLE_MS.slow) this.#requestSize = REPLY;
  }

  async #fetch(signal: AbortSignal | undefined): Promise<Fetched> {
    const { client } = this;
    const count = Math.min(this.#requestSize, this.#serverLimit);
    const startMs = ageClockMs();
    const answer = await client
      .get(`/v1/bytes?n=${count}`, count, signal)
      .catch((error: unknown) => {
        // A server that was there and is gone is a lost link, as an unplugged device is.
        throw this.#terms && hasCode(error, 'no-device')
          ? new GetrndError('link-lost', error.message)
          : error;
      });
    const { status, body } = answer;
    const elapsedMs = ageClockMs() - startMs;
    this.notify({
      kind: 'trace',
      message: `${client.name}: status ${status}, ${body.length} bytes, ${elapsedMs.toFixed(1)} ms`,
    });
    const limit = Math.floor(Number(headerOf(answer, HEADERS.maxRequest)));
    if (limit >= 1) this.#serverLimit = limit;
    if (status === 400 && this.#serverLimit < count) return this.#fetch(signal);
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
    // While this process was stopped, the answer may have lain in the socket.
    return { bytes: body, fetchedAtMs: Math.max(startMs, ageClockMs() - answer.suspendedMs) };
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
    this.#terms ??= { emulation, minEntropy, statedEntropy: claimed };
    this.#terms.isBiased ||= headerOf(answer, HEADERS.biased) === 'true';
    if (emulation === this.#terms.emulation && minEntropy >= this.#terms.minEntropy) return;
    throw new GetrndError('link-lost', `${this.client.name} has changed to another kind of device`);
  }
}

function headerOf({ headers }: Answer, name: string): string | undefined {
  return headers[name.toLowerCase()]?.toString();
}
