import { Line } from '../devices/line.js';
import type { Fetched } from '../devices/reply-stream.js';
import type { StreamConnection } from '../devices/streams/connection.js';
import { Samples } from '../devices/streams/samples.js';
import { AlarmLog } from '../entropy/health/alarms.js';
import type { Claim, SourceName } from '../entropy/sources.js';
import { ageClockMs } from '../support/age-clock.js';
import { hasCode, messageOf } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { Turns } from '../support/turns.js';
import { closedError } from '../transport/transport.js';
import { cutIntoReplies, type DeviceInfo, type Emulation, type ReplySource } from './source.js';

/** A generator that only streams. Its samples are cut into replies for the health tests. */
export class StreamSource implements ReplySource {
  readonly isRemote = false;
  readonly capabilities = {};
  readonly profiles = { numbers: [] };
  readonly alarms = new AlarmLog();
  readonly isNameless: boolean;
  readonly info: DeviceInfo;
  readonly lacks: ReplySource['lacks'];
  readonly ended: Promise<Error>;
  readonly #samples: Samples;
  readonly #turns = new Turns();
  readonly #stop = new AbortController();
  #closing: Promise<void> | undefined;

  constructor(
    private readonly connection: StreamConnection,
    readonly emulation: Emulation,
    private readonly notify: Notify,
    isAwaited = false,
  ) {
    const { transport, generator, identity, emulated } = connection;
    this.#samples = new Samples(new Line(transport), generator, notify, isAwaited);
    this.isNameless = generator.usb !== undefined && identity.serial === '';
    this.ended = transport.ended;
    this.info = {
      ...identity,
      family: 'stream',
      transport: transport.kind,
      port: transport.name,
      chipId: null,
      emulated,
      sources: Object.keys(generator.sources) as SourceName[],
      profiles: [],
      note: generator.note,
    };
    const hasNo = (what: string): string =>
      `the ${identity.model} only streams, and has no ${what}`;
    this.lacks = {
      getProfile: hasNo('power profiles'),
      setProfile: hasNo('power profiles'),
      permutation: hasNo('shuffle'),
      enterConsole: hasNo('console'),
      histograms: hasNo('histograms'),
      runDiagnostics: hasNo('self-test'),
    };
  }

  get retries(): number {
    return this.#samples.retries;
  }

  get receivedBytes(): number {
    return this.#samples.count;
  }

  get bytesPerSecond(): number {
    const { bytesPerSecond, sources } = this.connection.generator;
    return this.#samples.slowRate ?? bytesPerSecond / (sources.combined?.width ?? 1);
  }

  claimOf(source: SourceName): Claim | undefined {
    return this.connection.generator.sources[source];
  }

  async read(source: SourceName): Promise<Fetched[]> {
    await this.#turns.enter();
    try {
      const { signal } = this.#stop;
      signal.throwIfAborted();
      const fetchedAtMs = ageClockMs();
      const bytes = await this.#samples.read(this.connection.generator.sources[source]!, signal);
      return cutIntoReplies({ bytes, fetchedAtMs });
    } finally {
      this.#turns.leave();
    }
  }

  close(): Promise<void> {
    this.#stop.abort(closedError(this.info.port));
    return (this.#closing ??= this.#leave().then(() => this.connection.transport.close()));
  }

  async #leave(): Promise<void> {
    await this.#turns.enter();
    await this.#samples.leave().catch((error: unknown) => {
      // A unit that has lost its power has forgotten its mode.
      if (hasCode(error, 'link-lost')) return;
      const message = `${messageOf(error)}; plug it in again before another program uses it`;
      this.notify({ kind: 'warning', message });
    });
    this.#turns.leave();
  }
}
