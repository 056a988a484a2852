import { Conditioner } from '../entropy/conditioners/conditioner.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import { AlarmPolicy, THIRD_ALARM } from '../entropy/health/alarm-policy.js';
import { isRandomnessFailure, statusFailure } from '../entropy/health/failures.js';
import type { Margin } from '../entropy/health/margin.js';
import { marksOf, type Mark } from '../entropy/health/marks.js';
import { HealthMonitor } from '../entropy/health/monitor.js';
import type { HealthSettings } from '../entropy/health/settings.js';
import { isUnfiltered, type SourceName } from '../entropy/sources.js';
import { usageError, type GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { wipe } from '../support/wipe.js';
import { Gate } from './gate.js';
import type { HealthRecord } from './health-record.js';
import type { Reply, Report, Source } from './source.js';

/** How one device's bytes are made, with every default filled in. */
export interface DeviceSettings {
  source: SourceName;
  conditioner: ConditionerName;
  minEntropy: number;
  healthTests: boolean;
  /** Whether the system's generator is XORed in after the conditioner. It is not counted as entropy. */
  mixSystem: boolean;
}

/** One connection to a device, from its start-up test until it is lost, fails or is closed. */
export class Connection {
  /** Why it gives no more bytes. Undefined while it lasts. */
  endedBy: Error | undefined;
  #announceEnd!: (error: Error) => void;
  readonly ended = new Promise<Error>((resolve) => {
    this.#announceEnd = resolve;
  });
  /** Throws if another connection sent the same bytes. Set if the pool can have several connections. */
  checkUnique: ((marks: Mark[]) => void) | undefined;
  /** Called when a pipe's writer falls silent. The read that is under way goes on waiting. */
  onSilence: (() => void) | undefined;
  /** The length of the longest reply that the gate has released. */
  longestReply = 0;
  /** How many more bytes `Pool.check` wants tested, even if no reader asks for them. */
  bytesToCheck = 0;
  /** When a reply last passed the health tests and was released, by `Date.now`. */
  lastTestMs: number | undefined;
  #releasedBytes = 0;
  readonly #monitor: HealthMonitor | undefined;
  readonly #gate: Gate;
  readonly #conditioners = new Map<ConditionerName, Conditioner>();

  /** Throws if the device has failed earlier in this process. */
  constructor(
    readonly source: Source,
    readonly settings: DeviceSettings,
    readonly record: HealthRecord,
    notify: Notify,
    readonly health: HealthSettings = {},
  ) {
    const { minEntropy, conditioner, healthTests } = settings;
    const { info, earlyBadStatuses = 0, mayBeNarrow } = source;
    for (let count = 0; count < earlyBadStatuses; count++) {
      if (record.alarms.addAlarm())
        record.fail(statusFailure(`${info.port}: the device reports a fault, ${THIRD_ALARM}`));
    }
    if (record.failure) throw record.failure;

    // `full-entropy` output may be used as a key, so an alarm must drop its input, even of a raw source.
    const unfiltered = isUnfiltered(settings.source) && conditioner !== 'full-entropy';
    const monitor = healthTests
      ? new HealthMonitor(minEntropy, unfiltered, health, record.replies, mayBeNarrow)
      : undefined;
    this.#monitor = monitor;
    this.conditioner(); // Runs its known-answer test.
    const policy = new AlarmPolicy({
      name: info.port,
      recent: record.alarms,
      notify,
      monitor,
      selfTest: () => this.#conditioners.forEach((each) => each.selfTest()),
      adviceOnStart: () => source.adviceOnStart?.(),
    });
    policy.alarmCount = earlyBadStatuses;
    this.#gate = new Gate(policy, (bytes) =>
      this.checkUnique?.(monitor?.lastMarks ?? marksOf(bytes, minEntropy)),
    );
    source.onBadStatus = (status) => this.#receiveBadStatus(status);
    void source.ended.then((error) => this.end(error));
  }

  get alarmCount(): number {
    return this.#gate.policy.alarmCount;
  }

  get margin(): Margin | null {
    return this.#monitor?.margin ?? null;
  }

  /** How many bytes the gate has released, counted after the default conditioner. */
  get byteCount(): number {
    return this.conditioner().outputFor(this.#releasedBytes);
  }

  /**
   * Reads until the gate releases replies, and returns them. If the source fails or is lost, it
   * ends the connection and returns none, not even those that were released just before.
   */
  async read(wantsMore?: () => boolean): Promise<Reply[]> {
    let reports: Report[] = [];
    const released: Reply[] = [];
    try {
      while (released.length === 0) {
        reports = await this.source.read(this.settings.source, wantsMore);
        this.#throwIfEnded();
        for (const report of reports) {
          released.push(...this.#gate.receive(report));
          this.#throwIfEnded(); // A user's listener may have closed the pool.
        }
        if (this.source.isSilent) this.onSilence?.();
      }
    } catch (error) {
      for (const report of [...released, ...reports]) if ('bytes' in report) wipe(report.bytes);
      this.end(error as Error);
      return [];
    }
    for (const { bytes } of released) {
      this.#releasedBytes += bytes.length;
      this.longestReply = Math.max(this.longestReply, bytes.length);
      this.bytesToCheck = Math.max(0, this.bytesToCheck - bytes.length);
    }
    if (this.#monitor) this.lastTestMs = Date.now();
    return released;
  }

  /** Returns the named conditioner. Each connection has its own, because `sha256` keeps a block counter. */
  conditioner(name = this.settings.conditioner): Conditioner {
    let conditioner = this.#conditioners.get(name);
    if (conditioner === undefined) {
      if (name === 'full-entropy' && this.#monitor?.unfiltered)
        throw usageError('full-entropy needs a source that is filtered');
      conditioner = new Conditioner(name, this.settings.minEntropy);
      this.#selfTest(conditioner);
      this.#conditioners.set(name, conditioner);
    }
    return conditioner;
  }

  /** Wipes the held replies and the health tests' copies. A failure is stored in the device's health record. */
  end(cause: Error): void {
    if (isRandomnessFailure(cause)) this.record.fail(cause, this.source.suspectFormat?.());
    this.endedBy ??= cause;
    this.#gate.dropHeld();
    this.#monitor?.wipe();
    this.#announceEnd(this.endedBy);
  }

  /** Records a failure here, because a reader may ask for a new conditioner outside `read`, which would miss it. */
  #selfTest(conditioner: Conditioner): void {
    try {
      conditioner.selfTest();
    } catch (failure) {
      this.record.fail(failure as GetrndError);
      throw failure;
    }
  }

  #throwIfEnded(): void {
    const cause = this.record.failure ?? this.endedBy;
    if (cause) throw cause;
  }

  #receiveBadStatus(status: number): void {
    try {
      this.#gate.receiveBadStatus(status);
    } catch (failure) {
      this.end(failure as Error);
      throw failure; // Stops the driver from asking again.
    }
  }
}
