import type { Connection } from '../devices/connection.js';
import { CAPABILITIES, type Capabilities, type Driver } from '../devices/driver.js';
import { ReplyStream, type Demand, type Fetched } from '../devices/reply-stream.js';
import { RequestSize } from '../devices/request-size.js';
import type { AlarmLog } from '../entropy/health/alarms.js';
import type { Claim, SourceName } from '../entropy/sources.js';
import { Turns } from '../support/turns.js';
import type { DeviceInfo, Emulation, ReplySource } from './source.js';

/** A connected device's replies. It takes one job at a time, in the order asked. */
export class DeviceSource implements ReplySource {
  readonly isRemote = false;
  readonly info: DeviceInfo;
  readonly ended: Promise<Error>;
  readonly alarms: AlarmLog;
  readonly profiles: Driver['profiles'];
  readonly bytesPerSecond: number;
  readonly lacks: Driver['lacks'];
  readonly capabilities: Partial<Capabilities> = {};
  readonly #turns = new Turns();
  #stream: { source: SourceName; replies: ReplyStream } | undefined;

  constructor(
    private readonly connection: Connection,
    readonly emulation: Emulation,
  ) {
    const { identity, family, transport, emulated, driver } = connection;
    this.ended = transport.ended;
    this.alarms = connection.exchange.alarms;
    ({ profiles: this.profiles, bytesPerSecond: this.bytesPerSecond, lacks: this.lacks } = driver);
    this.info = {
      ...identity,
      family,
      transport: transport.kind,
      port: transport.name,
      chipId: transport.chipId ?? null,
      emulated,
      sources: Object.keys(driver.sources) as SourceName[],
      profiles: [...driver.profiles.numbers],
    };
    for (const name of CAPABILITIES.filter((name) => name in driver)) {
      const run = async (argument: number): Promise<unknown> => {
        await this.#turns.enter();
        return this.#rest()
          .then<unknown>(() => driver[name]!(argument))
          .finally(() => this.#turns.leave());
      };
      Object.assign(this.capabilities, { [name]: run });
    }
    void this.ended.then(() => this.#stream?.replies.drop());
  }

  get retries(): number {
    return this.connection.exchange.retries;
  }

  claimOf(source: SourceName): Claim | undefined {
    return this.connection.driver.sources[source];
  }

  async read(source: SourceName, demand: Demand = {}): Promise<Fetched[]> {
    const turn = this.#turns.enter();
    if (turn) await turn;
    try {
      if (this.#stream?.source !== source) {
        await this.#rest();
        const { exchange, driver } = this.connection;
        const size = new RequestSize(driver.sources[source]!.commands);
        this.#stream = { source, replies: new ReplyStream(exchange, size) };
      }
      return await this.#stream.replies.read(demand);
    } catch (error) {
      this.#stream = undefined;
      throw error;
    } finally {
      this.#turns.leave();
    }
  }

  close(): Promise<void> {
    return this.connection.transport.close();
  }

  async #rest(): Promise<void> {
    const stream = this.#stream;
    this.#stream = undefined;
    await stream?.replies.rest();
  }
}
