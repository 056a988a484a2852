import type { Report } from '../core/index.js';
import { CAPABILITIES, type Capabilities, type Driver } from '../devices/driver.js';
import type { DeviceLink } from '../devices/link.js';
import { ReplyStream } from '../devices/reply-stream.js';
import { RequestSize } from '../devices/request-size.js';
import type { DeviceInfo, Emulation } from '../entropy/device-info.js';
import { MOST_HELD_BACK } from '../entropy/health/hold-back.js';
import type { Claim, SourceName } from '../entropy/sources.js';
import { Turns } from '../support/turns.js';
import type { ReplySource } from './reply-source.js';

/** A device that answers requests. It takes one job at a time, in the order asked. */
export class DeviceSource implements ReplySource {
  readonly isRemote = false;
  readonly info: DeviceInfo;
  readonly ended: Promise<Error>;
  readonly earlyBadStatuses: number;
  readonly profiles: Driver['profiles'];
  readonly bytesPerSecond: number;
  readonly lacks: Driver['lacks'];
  readonly capabilities: Partial<Capabilities> = {};
  readonly #turns = new Turns();
  #stream: { output: SourceName; replies: ReplyStream } | undefined;

  constructor(
    private readonly link: DeviceLink,
    readonly emulation: Emulation,
  ) {
    const { identity, family, transport, emulated, driver } = link;
    this.ended = transport.ended;
    this.earlyBadStatuses = link.badStatuses;
    this.profiles = driver.profiles;
    this.bytesPerSecond = driver.bytesPerSecond;
    this.lacks = driver.lacks;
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
  }

  get retries(): number {
    return this.link.exchange.retries;
  }

  set onBadStatus(listener: (status: number) => void) {
    this.link.exchange.onBadStatus = listener;
  }

  claimOf(output: SourceName): Claim | undefined {
    return this.link.driver.sources[output];
  }

  async read(output: SourceName, wantsMore = () => true, leastBytes = 0): Promise<Report[]> {
    const turn = this.#turns.enter();
    if (turn) await turn;
    try {
      if (this.#stream?.output === output)
        return await this.#stream.replies.read(wantsMore, leastBytes);
      await this.#rest();
      const size = new RequestSize(this.link.driver.sources[output]!.commands);
      const replies = new ReplyStream(this.link.exchange, size);
      this.#stream = { output, replies };
      // After another command, the gate drops what it held. So read enough at once for it to release a reply.
      const enough = size.command.lengths[0] + MOST_HELD_BACK;
      const reports = await replies.read(wantsMore, Math.max(leastBytes, enough));
      return [{ kind: 'gap', isLinkFault: false }, ...reports];
    } catch (error) {
      this.#stream = undefined;
      throw error;
    } finally {
      this.#turns.leave();
    }
  }

  close(): Promise<void> {
    return this.link.transport.close();
  }

  async #rest(): Promise<void> {
    const stream = this.#stream;
    this.#stream = undefined;
    await stream?.replies.rest();
  }
}
