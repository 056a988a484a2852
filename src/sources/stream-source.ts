import type { Report } from '../core/index.js';
import { Line } from '../devices/line.js';
import type { StreamLink } from '../devices/streams/link.js';
import { SampleReader } from '../devices/streams/samples.js';
import type { DeviceInfo, Emulation } from '../entropy/device-info.js';
import { SHORTEST_REPLY } from '../entropy/health/check.js';
import type { Claim, SourceName } from '../entropy/sources.js';
import { ageClockMs } from '../support/age-clock.js';
import { hasCode, messageOf } from '../support/errors.js';
import { closedError } from '../support/link-errors.js';
import { Turns } from '../support/turns.js';
import { cutIntoReplies, USUAL_REPLY, type ReplySource } from './reply-source.js';
import type { SourceSettings } from './settings.js';
import { StreamStart } from './stream-start.js';

/** A pipe may end early, so its first bytes are cut into short replies. The start-up test then discards fewer. */
const START_OF_PIPE = 128_000;

/** A generator that only streams. Its samples are cut into replies for the health tests. */
export class StreamSource implements ReplySource {
  readonly isRemote = false;
  readonly capabilities = {};
  readonly profiles = { numbers: [] };
  readonly isNameless: boolean;
  readonly mayBeNarrow: boolean | undefined;
  readonly info: DeviceInfo;
  readonly lacks: ReplySource['lacks'];
  readonly ended: Promise<Error>;
  readonly #samples: SampleReader;
  readonly #start: StreamStart;
  readonly #turns = new Turns();
  readonly #stop = new AbortController();
  #hasReportedEnd = false;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly link: StreamLink,
    readonly emulation: Emulation,
    private readonly settings: SourceSettings,
  ) {
    const { transport, generator, identity, emulated } = link;
    const { notify, keepsLooking } = settings;
    this.#samples = new SampleReader(new Line(transport), generator, notify, keepsLooking);
    this.#start = new StreamStart(transport.name, generator.sources.combined!, settings);
    this.mayBeNarrow = generator.sources.combined!.mayBeNarrow;
    this.isNameless = generator.usb !== undefined && identity.serial === '';
    // A clean end is left for `read` to report, so that the bytes before it can still go out.
    this.ended = new Promise((resolve) => {
      void transport.ended.then((error) => {
        if (!transport.hasEnded?.()) resolve(error);
      });
    });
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
    const { bytesPerSecond, sources } = this.link.generator;
    return this.#samples.slowRate ?? bytesPerSecond / (sources.combined?.width ?? 1);
  }

  get firstLoss(): ReplySource['firstLoss'] {
    return this.#samples.firstLoss;
  }

  get isSilent(): boolean {
    return this.#samples.isSilent;
  }

  get hasEnded(): boolean {
    return this.link.transport.hasEnded?.() ?? false;
  }

  get format(): string {
    const { inputFormat = 'bin', wordBits = 8, skip = 0 } = this.settings.streamFormat;
    return `${inputFormat} ${wordBits} ${skip}`;
  }

  suspectFormat(): string | undefined {
    return this.#start.doubtsFormat ? this.format : undefined;
  }

  adviceOnStart(): string | undefined {
    return this.#start.takeAdvice();
  }

  claimOf(source: SourceName): Claim | undefined {
    return this.link.generator.sources[source];
  }

  async read(source: SourceName, _?: unknown, leastBytes = Infinity): Promise<Report[]> {
    const least = Math.min(leastBytes, SHORTEST_REPLY);
    const isTested = least === SHORTEST_REPLY;
    const onSamples = (samples: Uint8Array): void => this.#start.add(samples, isTested);
    await this.#turns.enter();
    try {
      const { signal } = this.#stop;
      signal.throwIfAborted();
      const fetchedAtMs = ageClockMs();
      if (isTested) this.#start.remark();
      const mayEndSoon = this.info.transport === 'pipe' && this.#samples.count < START_OF_PIPE;
      const request = { least, wanted: mayEndSoon ? START_OF_PIPE : USUAL_REPLY, onSamples };
      const samples = await this.#samples.read(
        this.link.generator.sources[source]!,
        request,
        signal,
      );
      if ('kind' in samples) return [samples];
      return cutIntoReplies(samples, fetchedAtMs, mayEndSoon ? SHORTEST_REPLY : USUAL_REPLY);
    } catch (error) {
      if (!hasCode(error, 'link-lost') || !this.hasEnded) throw error;
      if (this.#hasReportedEnd) throw isTested ? this.#start.explainEnd(error) : error;
      this.#hasReportedEnd = true;
      return [{ kind: 'clean-end' }];
    } finally {
      this.#turns.leave();
    }
  }

  close(): Promise<void> {
    this.#stop.abort(closedError(this.info.port));
    this.#closing ??= this.#leave().then(() => this.link.transport.close());
    return this.#closing;
  }

  async #leave(): Promise<void> {
    await this.#turns.enter();
    this.#start.close();
    await this.#samples.leave().catch((error: unknown) => {
      // A unit that has lost its power has forgotten its mode.
      if (hasCode(error, 'link-lost')) return;
      const message = `${messageOf(error)}; plug it in again before another program uses it`;
      this.settings.notify({ kind: 'warning', message });
    });
    this.#turns.leave();
  }
}
