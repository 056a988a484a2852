import type { Report } from '../../core/index.js';
import {
  CONDITIONER_NAMES,
  conditioningWarnings,
  isHash,
} from '../../entropy/conditioners/names.js';
import type { DeviceInfo, Emulation } from '../../entropy/device-info.js';
import { bytesToHoldBack } from '../../entropy/health/hold-back.js';
import { bytesToDetect } from '../../entropy/health/predictors/prediction.js';
import type { Claim, SourceName } from '../../entropy/sources.js';
import { ageClockMs } from '../../support/age-clock.js';
import { GetrndError, hasCode } from '../../support/errors.js';
import { closedError } from '../../support/link-errors.js';
import { emulatorNotice } from '../../support/notice.js';
import { joinAndWipe, sizeOf, wipe } from '../../support/wipe.js';
import { announceWait } from '../long-wait.js';
import { cutIntoReplies, USUAL_REPLY as REPLY, type ReplySource } from '../reply-source.js';
import type { SourceSettings } from '../settings.js';
import { Client, type Answer, type PeerCheck } from './client.js';
import { HEADERS } from './headers.js';
import { fetchStatus, type RemoteStatus } from './status.js';

const LARGEST_REQUEST = 64 * REPLY;
/** The request size doubles if reads come this quickly, and is reset after a slow one. */
const CYCLE_MS = { quick: 250, slow: 2000 };
/** Time spent gathering several answers ages them by at most this. More, and they would expire on arrival. */
const MOST_GATHERING_MS = 9000;
/** The min-entropy that we assume if a server states none, and the most that we accept if it does. */
const CLAIM = { unstated: 4, highest: 7 };

interface Fetched {
  bytes: Uint8Array;
  endMs: number;
  /** The longest that this process was stopped meanwhile, with the answer perhaps in its socket. */
  suspendedMs: number;
}

export async function openServer(
  url: string,
  settings: SourceSettings,
  isRightPeer?: PeerCheck,
): Promise<ReplySource> {
  const { credentials, notify, signal } = settings;
  const source = new ServerSource(await Client.open(url, credentials, isRightPeer), settings);
  try {
    const greeting = source.greet(signal);
    await (settings.showWait?.(greeting, source) ?? greeting);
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
  readonly treatment = { conditioners: [] as string[], isMixed: false };
  readonly ended: Promise<Error>;
  readonly #closing = new AbortController();
  #terms: (Claim & { emulation: Emulation }) | undefined;
  readonly #warned = new Set<string>();
  /** The first answer, which the start-up test uses up. */
  #greeting: Fetched[] = [];
  #lastReadMs = -Infinity;
  #requestSize = REPLY;
  #serverLimit = Infinity;
  #hasJudgedWait = false;

  constructor(
    private readonly client: Client,
    private readonly settings: SourceSettings,
  ) {
    const { signal } = this.#closing;
    this.ended = new Promise((resolve) =>
      signal.addEventListener('abort', () => resolve(signal.reason as Error)),
    );
  }

  get receivedBytes(): number {
    return this.client.receivedBytes;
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

  /** Fetches a first answer, whose headers give the server's claim and kind of device. */
  async greet(signal: AbortSignal | undefined): Promise<void> {
    this.#lastReadMs = performance.now();
    this.#greeting = [await this.#fetch(signal)];
  }

  async read(): Promise<Report[]> {
    const answers = this.#greeting.splice(0);
    const leastBytes = answers.length > 0 ? REPLY : this.#leastBytes;
    if (answers.length === 0) this.#resizeRequests();
    const parts = (): Uint8Array[] => answers.map(({ bytes }) => bytes);
    try {
      while (sizeOf(answers) < leastBytes) answers.push(await this.#fetch(this.#closing.signal));
    } catch (error) {
      wipe(...parts());
      throw error;
    }
    const suspendedMs = answers.reduce((sum, answer) => sum + answer.suspendedMs, 0);
    const gatheringMs = answers.at(-1)!.endMs - answers[0]!.endMs + answers[0]!.suspendedMs;
    const ageMs = Math.min(gatheringMs, MOST_GATHERING_MS + suspendedMs);
    return cutIntoReplies(joinAndWipe(parts()), answers.at(-1)!.endMs - ageMs);
  }

  close(): Promise<void> {
    this.#closing.abort(closedError(this.client.name));
    this.client.close();
    for (const { bytes } of this.#greeting.splice(0)) wipe(bytes);
    return Promise.resolve();
  }

  get #leastBytes(): number {
    return leastBytesAt(this.settings.minEntropy ?? this.#terms!.minEntropy);
  }

  #resizeRequests(): void {
    const cycleMs = performance.now() - this.#lastReadMs;
    this.#lastReadMs = performance.now();
    if (cycleMs < CYCLE_MS.quick)
      this.#requestSize = Math.min(2 * this.#requestSize, LARGEST_REQUEST);
    if (cycleMs > CYCLE_MS.slow) this.#requestSize = 0;
    this.#requestSize = Math.max(this.#requestSize, this.#leastBytes);
  }

  async #fetch(signal: AbortSignal | undefined): Promise<Fetched> {
    const { client } = this;
    const count = Math.min(this.#requestSize, this.#serverLimit);
    const startMs = ageClockMs();
    const answer = await client
      .get(`/v1/bytes?n=${count}`, count, signal, () => this.#isServerAlive())
      .catch((error: unknown) => {
        // A server that was there and is gone is a lost link, as an unplugged device is.
        throw this.#terms && hasCode(error, 'no-device')
          ? new GetrndError('link-lost', error.message)
          : error;
      });
    const { status, body } = answer;
    const elapsedMs = ageClockMs() - startMs;
    this.settings.notify({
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
    this.#checkTerms(answer);
    this.#noteConditioning(answer);
    return {
      bytes: body,
      endMs: ageClockMs(),
      suspendedMs: Math.min(elapsedMs, answer.suspendedMs),
    };
  }

  /** Asks on a second connection whether the server has a device that works, or is being tested. */
  async #isServerAlive(): Promise<boolean> {
    const status = await fetchStatus(this.client, this.#closing.signal).catch(() => undefined);
    if (status?.healthy) this.#announceWait(status);
    return !!status && (status.healthy || status.devices.some(({ state }) => state === 'starting'));
  }

  #announceWait({ bytesPerSecond = 0, minEntropy = CLAIM.unstated }: RemoteStatus): void {
    if (this.#hasJudgedWait || !(bytesPerSecond > 0 && minEntropy > 0)) return;
    this.#hasJudgedWait = true;
    const claim = this.settings.minEntropy ?? Math.min(minEntropy, CLAIM.highest);
    const perRead = leastBytesAt(claim);
    // The greeting begins the start-up test. Each later read releases one reply that is still fresh.
    const startUpLeft = Math.max(0, bytesToDetect(claim) - 2 * REPLY);
    const forOutput = REPLY + perRead * (1 + Math.ceil(startUpLeft / perRead));
    const missing = forOutput - this.receivedBytes;
    announceWait(this.client.name, bytesPerSecond, { missing, moreForKey: perRead }, this.settings);
  }

  /** Checks each answer's conditioner, since the server's devices can change. */
  #noteConditioning(answer: Answer): void {
    const conditioners = headerOf(answer, HEADERS.conditioner)?.split(/\s*,\s*/) ?? [];
    const { treatment } = this;
    const known = CONDITIONER_NAMES.filter((name) => conditioners.includes(name));
    treatment.conditioners = [...new Set([...treatment.conditioners, ...known])];
    treatment.isMixed ||= headerOf(answer, HEADERS.mixed) === 'true';
    // Our own hash evens out what the server's conditioner leaves.
    if (isHash(this.settings.condition)) return;
    const isBiased = headerOf(answer, HEADERS.biased) === 'true';
    for (const warning of conditioningWarnings(conditioners, isBiased)) {
      if (this.#warned.has(warning)) continue;
      this.#warned.add(warning);
      this.settings.notify({ kind: 'warning', message: `${this.client.name}: ${warning}` });
    }
  }

  /** Treats the server as lost if its claim falls, or it changes between hardware and an emulator. */
  #checkTerms(answer: Answer): void {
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

/** One reply plus its hold-back. Fetched apart from a slow server, the reply would expire in the gate. */
function leastBytesAt(minEntropy: number): number {
  return REPLY * (1 + Math.ceil(bytesToHoldBack(minEntropy) / REPLY));
}

function headerOf({ headers }: Answer, name: string): string | undefined {
  return headers[name.toLowerCase()]?.toString();
}
