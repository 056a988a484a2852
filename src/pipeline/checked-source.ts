import { Conditioner } from '../entropy/conditioners/conditioner.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import { HealthGate } from '../entropy/health/gate.js';
import type { Margin } from '../entropy/health/margin.js';
import { marksOf, type Mark } from '../entropy/health/marks.js';
import { HealthMonitor } from '../entropy/health/monitor.js';
import type { HealthSettings } from '../entropy/health/settings.js';
import { isUnfiltered } from '../entropy/sources.js';
import type { ReplySource } from '../sources/source.js';
import { GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { replyMemoryOf, throwIfFailedBefore } from './history.js';
import type { DrawOptions } from './options.js';
import { resolveSettings, warningsAbout, type DeviceSettings } from './settings.js';

/** What an opening owes to the others of its pool. */
export interface Neighbours {
  /** Holds a reply against theirs, and may throw. It sees the dropped ones too. */
  compare: (marks: Mark[]) => void;
  /** Is awaited before each costly step. */
  giveWay: () => Promise<void> | undefined;
}

/** One opening of a device: its replies through the health tests, and its conditioners. */
export class CheckedSource {
  readonly settings: DeviceSettings;
  readonly health: HealthSettings;
  readonly #monitor: HealthMonitor | undefined;
  readonly #gate: HealthGate | undefined;
  readonly #conditioners = new Map<ConditionerName, Conditioner>();

  constructor(
    readonly source: ReplySource,
    options: DrawOptions,
    notify: Notify,
  ) {
    const { info, alarms } = source;
    throwIfFailedBefore(info);
    const settings = (this.settings = resolveSettings(source, options));
    for (const message of warningsAbout(source, settings)) notify({ kind: 'warning', message });
    this.health = typeof options.healthTests === 'object' ? options.healthTests : {};
    this.#conditioner(settings.conditioner);
    if (!settings.healthTests) return;
    const unfiltered = isUnfiltered(settings.source);
    const memory = replyMemoryOf(info);
    this.#monitor = new HealthMonitor(settings.minEntropy, unfiltered, this.health, memory);
    const selfTest = (): void => this.#conditioners.forEach((each) => each.selfTest());
    this.#gate = new HealthGate(info.port, this.#monitor, alarms, selfTest, notify);
  }

  get margin(): Margin | null {
    return this.#monitor?.margin ?? null;
  }

  /** The next reply that may go out. */
  async nextReply(neighbours?: Neighbours): Promise<Uint8Array> {
    for (;;) {
      const reply = await this.source.nextReply(this.settings.source);
      await neighbours?.giveWay();
      const marks = marksOf(reply, this.settings.minEntropy);
      const isAdmitted = this.#gate?.admits(reply, marks) ?? true;
      neighbours?.compare(marks);
      if (!isAdmitted) continue;
      await neighbours?.giveWay();
      return reply;
    }
  }

  /** Each conditioner has a stream of its own, and a reply goes to one of them. */
  condition(reply: Uint8Array, name = this.settings.conditioner): Uint8Array {
    return this.#conditioner(name).push(reply);
  }

  async setProfile(profile: number): Promise<void> {
    const { family, model } = this.source.info;
    if (family === 'tl') {
      const message = `a download cannot set the ${model}'s profile: it applies only after a power cycle`;
      throw new GetrndError('unsupported', message, 'Use "getrnd set-profile".');
    }
    await this.source.control(({ driver }) => driver.setProfile(profile));
  }

  #conditioner(name: ConditionerName): Conditioner {
    let conditioner = this.#conditioners.get(name);
    if (conditioner === undefined) {
      conditioner = new Conditioner(name, this.settings.minEntropy);
      conditioner.selfTest();
      this.#conditioners.set(name, conditioner);
    }
    return conditioner;
  }
}
