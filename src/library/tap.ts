import { Conditioner } from '../entropy/conditioners/conditioner.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import { Dispenser } from '../entropy/dispenser.js';
import { HealthMonitor, type HealthSettings } from '../entropy/health/monitor.js';
import type { Margin } from '../entropy/health/margin.js';
import { Screen } from '../entropy/screen.js';
import { isUnfiltered } from '../entropy/sources.js';
import type { Notify } from '../notice.js';
import type { DeviceSettings } from './device.js';
import { rememberIfFailed, replyMemoryOf } from './failed-devices.js';
import type { InternalOptions } from './options.js';
import type { Origin } from './origin.js';

const NOTHING = new Uint8Array(0);

/** One source of an origin, screened, with an outlet for each conditioner. A reply feeds one outlet. */
export class Tap {
  readonly health: HealthSettings;
  readonly #monitor: HealthMonitor | undefined;
  readonly #screen: Screen | undefined;
  readonly #outlets = new Map<
    ConditionerName,
    { conditioner: Conditioner; dispenser: Dispenser }
  >();
  #failure: Error | undefined;
  #end!: (error: Error) => void;
  /** Resolves with why the tap or its origin stopped. */
  readonly ended = new Promise<Error>((resolve) => (this.#end = resolve));

  constructor(
    readonly origin: Origin,
    readonly settings: DeviceSettings,
    private readonly options: InternalOptions,
    notify: Notify,
  ) {
    void origin.ended.then(this.#end);
    const { source, minEntropy, healthTests } = settings;
    this.health = typeof options.healthTests === 'object' ? options.healthTests : {};
    const memory = replyMemoryOf(origin.info);
    this.#monitor = healthTests
      ? new HealthMonitor(minEntropy, isUnfiltered(source), this.health, memory)
      : undefined;
    const selfTest = (): void => this.#outlets.forEach(({ conditioner }) => conditioner.selfTest());
    this.#screen =
      this.#monitor && new Screen(origin.info.port, this.#monitor, origin.alarms, selfTest, notify);
  }

  get alarms(): number {
    return this.origin.alarms.total;
  }

  get margin(): Margin | null {
    return this.#monitor?.margin ?? null;
  }

  outlet(name: ConditionerName): Dispenser {
    let outlet = this.#outlets.get(name);
    if (outlet === undefined) {
      const conditioner = new Conditioner(name, this.settings.minEntropy);
      conditioner.selfTest();
      outlet = { conditioner, dispenser: new Dispenser(() => this.#supply(conditioner)) };
      if (this.#failure !== undefined) outlet.dispenser.fail(this.#failure);
      this.#outlets.set(name, outlet);
    }
    return outlet.dispenser;
  }

  /** Stops every outlet for good, and drops what they hold. */
  fail(error: Error): void {
    this.#failure ??= error;
    this.#end(error);
    rememberIfFailed(this.origin.info, error);
    for (const { dispenser } of this.#outlets.values()) dispenser.fail(error);
  }

  async #supply(conditioner: Conditioner): Promise<Uint8Array> {
    try {
      const reply = await this.origin.nextReply(this.settings.source);
      const admitted = this.#screen?.admits(reply) ?? true;
      this.options.inspectReply?.(reply);
      return admitted ? conditioner.push(reply) : NOTHING;
    } catch (error) {
      this.fail(error as Error);
      throw error;
    }
  }
}
