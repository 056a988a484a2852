import type { Connection } from '../devices/connection.js';
import { streamReplies } from '../devices/reply-stream.js';
import { RequestSize } from '../devices/request-size.js';
import type { AlarmLog } from '../entropy/health/alarms.js';
import type { Claim, SourceName } from '../entropy/sources.js';
import type { DeviceInfo, Emulation, ReplySource } from './source.js';

/** A connected device's replies. It takes one job at a time, in the order asked. */
export class DeviceSource implements ReplySource {
  readonly info: DeviceInfo;
  readonly ended: Promise<Error>;
  readonly alarms: AlarmLog;
  #queue: Promise<unknown> = Promise.resolve();
  #stream: { source: SourceName; replies: ReturnType<typeof streamReplies> } | undefined;

  constructor(
    private readonly connection: Connection,
    readonly emulation: Emulation,
  ) {
    const { identity, family, transport, emulated, driver } = connection;
    this.ended = transport.ended;
    this.alarms = connection.exchange.alarms;
    this.info = {
      ...identity,
      family,
      transport: transport.kind,
      port: transport.name,
      chipId: transport.chipId ?? null,
      emulated,
      sources: Object.keys(driver.sources) as SourceName[],
      profiles: [...driver.profiles],
    };
  }

  get retries(): number {
    return this.connection.exchange.retries;
  }

  claimOf(source: SourceName): Claim | undefined {
    return this.connection.driver.sources[source];
  }

  nextReply(source: SourceName): Promise<Uint8Array> {
    return this.#inTurn(async () => {
      if (this.#stream?.source !== source) {
        await this.#endStream();
        const { exchange, driver } = this.connection;
        this.#stream = {
          source,
          replies: streamReplies(exchange, new RequestSize(driver.sources[source]!.commands)),
        };
      }
      try {
        return (await this.#stream.replies.next()).value;
      } catch (error) {
        this.#stream = undefined;
        throw error;
      }
    });
  }

  control<T>(job: (connection: Connection) => T | Promise<T>): Promise<T> {
    return this.#inTurn(async () => {
      await this.#endStream();
      return job(this.connection);
    });
  }

  close(): Promise<void> {
    return this.connection.transport.close();
  }

  async #endStream(): Promise<void> {
    await this.#stream?.replies.return(undefined as never);
    this.#stream = undefined;
  }

  #inTurn<T>(job: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(job);
    this.#queue = result.catch(() => undefined);
    return result;
  }
}
