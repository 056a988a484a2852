import type { Finding } from '../../../analysis/findings/finding.js';
import { Inspector } from '../../../analysis/findings/inspector.js';
import { readSamples, sourceOf } from '../../../sources/reply-source.js';
import type { Connection } from '../../../core/index.js';
import { AlarmPolicy } from '../../../entropy/health/alarm-policy.js';
import { Conditioner } from '../../../entropy/conditioners/conditioner.js';
import { isRandomnessFailure } from '../../../entropy/health/failures.js';
import { HealthMonitor } from '../../../entropy/health/monitor.js';
import { isUnfiltered } from '../../../entropy/sources.js';
import { abortable } from '../../../support/abortable.js';
import type { GetrndError } from '../../../support/errors.js';
import type { Context } from '../../context.js';

/** A source that meets its claim has a failing repeat by chance less often than 2 to the minus this. */
const REPEAT_ODDS_BITS = 30;

/**
 * Reads a device for `test`, and searches the noise before the conditioner, whose output hides every
 * flaw. It reads past the core, because replies that raise an alarm hold the cause of a fault.
 */
export class DeviceTrial {
  /** The health test or bad status that ended the reading, if one did. */
  failure: GetrndError | undefined;
  /** How many of the judged bytes a download would have given too. Only they may be shown. */
  passedBytes = 0;
  readonly #policy: AlarmPolicy;
  readonly #conditioner: Conditioner;
  readonly #noise: Inspector | undefined;
  #noiseBytes = 0;

  constructor(
    private readonly connection: Connection,
    private readonly context: Context,
  ) {
    const { source, settings, record } = connection;
    const { conditioner, minEntropy } = settings;
    const unfiltered = isUnfiltered(settings.source) && conditioner !== 'full-entropy';
    this.#policy = new AlarmPolicy({
      name: source.info.port,
      recent: record.alarms,
      notify: context.reporter.notify,
      monitor: new HealthMonitor(minEntropy, unfiltered, {}, undefined, source.mayBeNarrow),
      adviceOnStart: () => source.adviceOnStart?.(),
    });
    this.#conditioner = new Conditioner(conditioner, minEntropy);
    if (conditioner !== 'none') this.#noise = new Inspector();
  }

  /** Yields the bytes that a download would give. From the first alarm on, it also yields those that a download would drop. */
  async *chunks(): AsyncGenerator<Uint8Array> {
    const { connection, context } = this;
    let lastLength = 0;
    while (this.failure === undefined) {
      const reading = readSamples(sourceOf(connection), connection.settings.source);
      const replies = await abortable(reading, context.signal).catch((error) => this.#fail(error));
      for (const { bytes } of replies ?? []) {
        const isKept = this.#test(bytes);
        const isTroubled = this.failure !== undefined || this.#policy.alarmCount > 0;
        if (!isKept && !isTroubled) continue;
        this.#noise?.add(bytes);
        this.#noiseBytes += bytes.length;
        const output = this.#conditioner.push(Buffer.from(bytes));
        // As in a download, a reply has passed only once the next has too.
        if (!isTroubled) this.passedBytes += lastLength;
        lastLength = output.length;
        yield output;
        if (this.failure) return;
      }
    }
  }

  /** Returns the findings in the noise so far: those that fail the verdict, and those that a healthy unit may have. */
  findings(): { failing: Finding[]; harmless: Finding[] } {
    const findings = (this.#noise?.result().findings ?? [])
      .filter(({ kind }) => kind !== 'predictable') // The device's own health tests decide that.
      .map((finding): Finding => ({ ...finding, beforeConditioner: true }));
    const failing = findings.filter((finding) => this.#fails(finding));
    return { failing, harmless: findings.filter((finding) => !failing.includes(finding)) };
  }

  #fails({ kind, length = Infinity, explainedBy }: Finding): boolean {
    if (kind !== 'repeat') return kind === 'generator';
    // A repeat can begin at any bit, and its first copy at any byte.
    const luckyBits = Math.log2(8 * this.#noiseBytes ** 2) + REPEAT_ODDS_BITS;
    return !explainedBy && length * this.connection.settings.minEntropy > luckyBits;
  }

  #test(reply: Uint8Array): boolean {
    try {
      return this.#policy.test(reply);
    } catch (error) {
      this.#fail(error);
      return false;
    }
  }

  #fail(error: unknown): undefined {
    if (!isRandomnessFailure(error)) throw error;
    this.failure = error;
  }
}
