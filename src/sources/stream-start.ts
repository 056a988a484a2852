import { FirstSamples } from '../devices/streams/first-samples.js';
import type { StreamSpec } from '../devices/streams/generator.js';
import { SHORTEST_REPLY } from '../entropy/health/check.js';
import { bytesToHoldBack } from '../entropy/health/hold-back.js';
import { bytesToDetect } from '../entropy/health/predictors/prediction.js';
import { GetrndError } from '../support/errors.js';
import { FinalLoss } from '../support/link-errors.js';
import { grouped } from '../support/sizes.js';
import { announceWait } from './long-wait.js';
import type { SourceSettings } from './settings.js';

/** How long the stream is watched before its rate is judged. */
const SECONDS_TO_MEASURE = 3;

/** The devices, by their settings, whose first samples have been warned of. A reopened one is not warned of again. */
const remarkedOn = new WeakSet<SourceSettings>();

const wholeReplies = (bytes: number): number => SHORTEST_REPLY * Math.ceil(bytes / SHORTEST_REPLY);

/** Watches the start of a stream, and warns of a wrong format, a long wait or too few samples. */
export class StreamStart {
  readonly #minEntropy: number;
  readonly #firstSamples: FirstSamples | undefined;
  #count = 0;
  /** When the first samples came. Those may have waited in a buffer, so they do not count in the rate. */
  #began: { atMs: number; count: number } | undefined;
  #hasMeasured = false;
  #hasGivenAdvice = false;

  constructor(
    private readonly name: string,
    spec: StreamSpec,
    private readonly settings: SourceSettings,
  ) {
    this.#minEntropy = settings.minEntropy ?? spec.minEntropy;
    if (spec.mayBeNarrow)
      this.#firstSamples = new FirstSamples(settings.streamFormat, this.#minEntropy);
  }

  /** `isTested` is false for samples that are only measured, and so need no start-up test. */
  add(samples: Uint8Array, isTested: boolean): void {
    this.#firstSamples?.add(samples);
    this.#count += samples.length;
    this.#began ??= { atMs: performance.now(), count: this.#count };
    const seconds = (performance.now() - this.#began.atMs) / 1000;
    if (seconds < SECONDS_TO_MEASURE) return;
    this.remark(); // A slow stream's first reply may be minutes away.
    if (!isTested || this.#hasMeasured) return;
    this.#hasMeasured = true;
    this.#announceWait((this.#count - this.#began.count) / seconds);
  }

  /** Returns the advice for a failed start-up test, and turns off the warning that would repeat it. */
  takeAdvice(): string | undefined {
    remarkedOn.add(this.settings);
    const advice = this.#firstSamples?.advice();
    this.#hasGivenAdvice ||= advice !== undefined;
    return advice;
  }

  /** Text that is read as bytes can pass the start-up test under a low claim, and fail only later. */
  get doubtsFormat(): boolean {
    return this.#hasGivenAdvice || this.#firstSamples?.adviceOnFormat() !== undefined;
  }

  /** Warns once of what is odd about the first samples. */
  remark(): void {
    if (!this.#firstSamples?.areEnough || remarkedOn.has(this.settings)) return;
    remarkedOn.add(this.settings);
    const remark = this.#firstSamples.advice() ?? this.#firstSamples.remarkOnBits();
    if (remark) this.settings.notify({ kind: 'warning', message: `${this.name}: ${remark}` });
  }

  close(): void {
    this.remark();
    this.#firstSamples?.wipe();
  }

  /** Adds to the error of a clean end how many samples are needed, if too few came for a key. */
  explainEnd(end: GetrndError): GetrndError {
    const forKey = this.#samplesForOutput + SHORTEST_REPLY;
    if (this.#count >= forKey || this.settings.healthTests === false) return end;
    const needs = `${grouped(this.#samplesForOutput)} to get through the start-up test, and ${grouped(forKey)} for a key`;
    const message = `${end.message} after ${grouped(this.#count)} bytes of samples: it needs at least ${needs}`;
    const cure = forKey > 3 * SHORTEST_REPLY ? ', or claim less with --min-entropy' : '';
    const Loss = end instanceof FinalLoss ? FinalLoss : GetrndError;
    return new Loss(end.code, message, `Have its writer send more before it closes${cure}.`);
  }

  /** The replies that the start-up test uses up, and the first that it lets through. */
  get #samplesForOutput(): number {
    return Math.max(2 * SHORTEST_REPLY, wholeReplies(bytesToDetect(this.#minEntropy)));
  }

  #announceWait(rate: number): void {
    const needed = this.#samplesForOutput + wholeReplies(bytesToHoldBack(this.#minEntropy));
    const wait = { missing: needed - this.#count, moreForKey: SHORTEST_REPLY };
    announceWait(this.name, rate, wait, this.settings);
  }
}
