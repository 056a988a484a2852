import { statusFailure } from '../devices/exchange.js';
import type { Demand, Fetched } from '../devices/reply-stream.js';
import { Conditioner } from '../entropy/conditioners/conditioner.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import { HealthGate } from '../entropy/health/gate.js';
import type { Margin } from '../entropy/health/margin.js';
import { marksOf, type Mark } from '../entropy/health/marks.js';
import { HealthMonitor } from '../entropy/health/monitor.js';
import type { HealthSettings } from '../entropy/health/settings.js';
import { isUnfiltered } from '../entropy/sources.js';
import type { ReplySource } from '../sources/source.js';
import type { Notify } from '../support/notice.js';
import { wipe } from '../support/wipe.js';
import { isRandomnessFailure, type History } from './history.js';
import type { DrawOptions } from './options.js';
import { resolveSettings, warningsAbout, type DeviceSettings } from './settings.js';

export interface OpeningHooks {
  notify: Notify;
  /** Throws if another device has sent the same bytes. It sees the dropped replies too. */
  compare?: (marks: Mark[]) => void;
}

/** One connection to a device, from its start-up test to its end. Its settings never change. */
export class Opening {
  readonly settings: DeviceSettings;
  readonly health: HealthSettings;
  /** Why it gives no more bytes. */
  endedBy: Error | undefined;
  /** Whether its pool is reading from it. */
  isPulled = false;
  #onEnd!: (error: Error) => void;
  readonly ended = new Promise<Error>((resolve) => (this.#onEnd = resolve));
  #passedBytes = 0;
  readonly #monitor: HealthMonitor | undefined;
  readonly #gate: HealthGate | undefined;
  readonly #conditioners = new Map<ConditionerName, Conditioner>();

  constructor(
    readonly source: ReplySource,
    options: DrawOptions,
    readonly history: History,
    private readonly hooks: OpeningHooks,
  ) {
    const { notify } = hooks;
    const { info, alarms } = source;
    if (history.alarms && alarms.follow(history.alarms))
      history.failure ??= statusFailure(`${info.port}: the device reports a fault`);
    history.alarms = alarms;
    if (history.failure) throw history.failure;
    const settings = (this.settings = resolveSettings(source, options));
    for (const message of warningsAbout(source, settings)) notify({ kind: 'warning', message });
    this.health = typeof options.healthTests === 'object' ? options.healthTests : {};
    this.conditioner();
    void source.ended.then((error) => this.end(error));
    if (!settings.healthTests) return;
    const unfiltered = isUnfiltered(settings.source);
    this.#monitor = new HealthMonitor(
      settings.minEntropy,
      unfiltered,
      this.health,
      history.replies,
    );
    const selfTest = (): void => this.#conditioners.forEach((each) => each.selfTest());
    this.#gate = new HealthGate(info.port, this.#monitor, alarms, selfTest, notify);
  }

  get margin(): Margin | null {
    return this.#monitor?.margin ?? null;
  }

  /** What has passed, counted after its own conditioner. */
  get bytes(): number {
    return this.conditioner().outputFor(this.#passedBytes);
  }

  /**
   * Whether bytes that have been drawn from it must be taken back. A server does not tell a failure
   * from an unplug, so its loss counts as one.
   */
  get isRevoked(): boolean {
    return !!(this.history.failure ?? (this.source.isRemote && this.endedBy));
  }

  /** Those of the next replies that pass, perhaps none. A failure passes none, and ends the opening. */
  async read(demand: Demand): Promise<Fetched[]> {
    let replies: Fetched[] = [];
    try {
      replies = await this.source.read(this.settings.source, demand);
      const cause = this.history.failure ?? this.endedBy;
      if (cause) throw cause;
      return replies.filter(({ bytes }) => this.#admits(bytes));
    } catch (error) {
      for (const { bytes } of replies) wipe(bytes);
      this.end(error as Error);
      return [];
    }
  }

  /** Each keeps its own count of blocks. The default is the device's own. */
  conditioner(name = this.settings.conditioner): Conditioner {
    let conditioner = this.#conditioners.get(name);
    if (conditioner === undefined) {
      conditioner = new Conditioner(name, this.settings.minEntropy);
      conditioner.selfTest();
      this.#conditioners.set(name, conditioner);
    }
    return conditioner;
  }

  /** This is what revokes bytes: the stock hands out none of an opening that has ended. */
  end(error: Error): void {
    if (isRandomnessFailure(error)) this.history.failure ??= error;
    if (this.endedBy === undefined) this.#monitor?.wipe();
    this.#onEnd((this.endedBy ??= error));
  }

  #admits(reply: Uint8Array): boolean {
    // A device counts its replies as they come, with those that it spoils.
    if (this.source.isRemote) this.source.alarms.countReply();
    const isAdmitted = this.#gate?.admits(reply) ?? true;
    this.hooks.compare?.(this.#monitor?.lastMarks ?? marksOf(reply, this.settings.minEntropy));
    if (isAdmitted) this.#passedBytes += reply.length;
    else wipe(reply);
    return isAdmitted;
  }
}
