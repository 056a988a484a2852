import type { Report } from '../../core/index.js';
import { SHORTEST_REPLY } from '../../entropy/health/check.js';
import { GetrndError } from '../../support/errors.js';
import type { Notify } from '../../support/notice.js';
import { joinAndWipe, wipe } from '../../support/wipe.js';
import { LINK_HINT, type Line } from '../line.js';
import type { Decode, Mode, StreamGenerator, StreamSpec } from './generator.js';

/** A stream that does not give so many samples in this time is slow. */
const BLOCK = { bytes: 16_000, ms: 500 };
/** A link is given up after this long with no sample, plus the time of the shortest block. */
const PATIENCE_MS = 8000;
/** If we have not read for this long, the bytes in the system's buffers are stale. */
const PAUSE_MS = 1000;

/** A stream is given up when lines or words that do not parse outnumber good ones by this. A banner is shorter. */
const MOST_MISFITS = 200;
const FORMAT_HINT =
  'It must print bare numbers, with no labels. If they are wider than a byte, give their width with --word-bits. Check --input-format and --baud too.';

export interface SamplesRequest {
  /** The fewest samples to return. It waits up to half a second more for `wanted`. */
  least: number;
  wanted: number;
  /** Sees the samples as they come. */
  onSamples: (samples: Uint8Array) => void;
}

export interface SampleLoss {
  /** How many samples were returned before it. */
  after: number;
  cause: string;
}

/** Gathers a stream's samples, and keeps the device in the mode that gives them. */
export class SampleReader {
  retries = 0;
  /** How many samples have come so far. */
  count = 0;
  /** The samples a second, once the device has been seen to be slow. */
  slowRate: number | undefined;
  /** The first place where something between two returned samples was dropped. */
  firstLoss: SampleLoss | undefined;
  #spec: StreamSpec | undefined;
  #decode: Decode | undefined;
  /** The mode that must be left, once one has been entered. */
  #modeToLeave: Mode | undefined;
  #lastReadMs = 0;
  #misfitsLead = 0;
  #hasTooManyMisfits = false;
  /** When the last sample came, or a part of one, by the line's clock. */
  #lastSampleMs = 0;
  /** In `starting`, bytes that were already on their way need not fit the new mode. */
  #state: 'starting' | 'flowing' | 'garbled' = 'starting';

  constructor(
    private readonly line: Line,
    private readonly generator: StreamGenerator,
    private readonly notify: Notify,
    /** Whether a device that is lost would be waited for. */
    private readonly isAwaited: boolean,
  ) {}

  /** Whether it is a pipe that has fallen silent, and whose writer is being waited for. */
  get isSilent(): boolean {
    return this.#lastSampleMs === Infinity;
  }

  /** Returns consecutive samples, or a report of the gap or the garbled bytes that interrupted them. */
  async read(
    spec: StreamSpec,
    { least, wanted, onSamples }: SamplesRequest,
    stopped: AbortSignal,
  ): Promise<Uint8Array | Report> {
    const { line, generator } = this;
    await this.#prepare(spec);
    const patienceMs = PATIENCE_MS + (1000 * SHORTEST_REPLY) / generator.bytesPerSecond;
    const parts: Uint8Array[] = [];
    const startMs = line.clockMs;
    let size = 0;
    let hasHeardGarble = this.#state === 'garbled';
    try {
      while (size < least) {
        stopped.throwIfAborted();
        if (line.clockMs - this.#lastSampleMs >= patienceMs) {
          this.#giveUpOrWait(hasHeardGarble);
          return { kind: 'gap', isLinkFault: false };
        }
        const bytes = await line.collect((wanted - size) * (spec.width ?? 1), BLOCK.ms);
        const retriesBefore = this.retries;
        const decoded = this.#decode ? this.#decode(bytes) : bytes;
        if (decoded === undefined && this.#state === 'flowing') return this.#reportGarbled();
        hasHeardGarble ||= decoded === undefined || this.retries > retriesBefore;
        if (decoded?.length) {
          const samples = this.#countAndSkip(decoded);
          parts.push(samples);
          size += samples.length;
          if (samples.length > 0) onSamples(samples);
          this.#state = 'flowing';
          hasHeardGarble = false;
        }
        if (this.#hasTooManyMisfits) throw this.#linkError(true);
        if (bytes.length > 0 && !hasHeardGarble) this.#lastSampleMs = line.clockMs;
      }
      generator.checkUnchanged?.();
      this.#noteRate(size, (line.clockMs - startMs) / 1000);
      this.notify({ kind: 'trace', message: `${line.transport.name}: ${size} samples` });
      return joinAndWipe(parts.splice(0));
    } finally {
      wipe(...parts);
      this.#lastReadMs = performance.now();
    }
  }

  /** Leaves the device as other programs expect it. */
  async leave(): Promise<void> {
    try {
      await this.#modeToLeave?.leave?.(this.line);
    } finally {
      process.off('exit', this.#leaveSync);
    }
  }

  /** Runs after an uncaught exception or `process.exit`, when nothing can be awaited any more. */
  readonly #leaveSync = (): void => {
    try {
      this.#modeToLeave?.leaveSync?.(this.line);
    } catch (error) {
      if (!(error instanceof GetrndError)) throw error;
    }
  };

  /** Starts the stream anew after a change of source, or a pause in our reading. */
  async #prepare(spec: StreamSpec): Promise<void> {
    const { line } = this;
    const before = this.#spec;
    if (spec === before && performance.now() - this.#lastReadMs < PAUSE_MS) return;
    if (spec === before && line.transport.discard === undefined) return;
    this.#spec = undefined;
    if (spec.mode?.leave && this.#modeToLeave === undefined) {
      this.#modeToLeave = spec.mode;
      process.on('exit', this.#leaveSync);
    }
    if (before !== undefined) this.#noteLoss(0, 'they were not read in time', spec);
    if (before !== undefined || !spec.keepsStart) await line.transport.discard?.();
    await (spec.mode === before?.mode ? spec.mode?.refresh?.(line) : spec.mode?.enter(line));
    this.#spec = spec;
    this.#decode = spec.createDecoder?.((doesFit, samplesBefore) => {
      if (!doesFit) this.#noteLoss(samplesBefore, `there were ${spec.misfits}`, spec);
      this.#onDecoded(doesFit);
    });
    this.#state = 'starting';
    this.#lastSampleMs = line.clockMs;
  }

  /** `uncounted` samples came before the loss, but are not in `count` yet. A banner is no loss. */
  #noteLoss(uncounted: number, cause: string, { skip = 0 }: StreamSpec): void {
    const after = this.count + uncounted - skip;
    if (after > 0) this.firstLoss ??= { after, cause };
  }

  #onDecoded(doesFit: boolean): void {
    this.#misfitsLead = Math.max(0, this.#misfitsLead + (doesFit ? -1 : 1));
    this.#hasTooManyMisfits ||= this.#misfitsLead >= MOST_MISFITS;
    if (doesFit) return;
    this.retries++;
    if (this.retries > 1) return;
    const message = `${this.line.transport.name}: ${this.#spec!.misfits} are dropped, and counted as retries`;
    this.notify({ kind: 'retry', message });
  }

  /** Counts the samples, and returns those that are past the ones to skip. */
  #countAndSkip(samples: Uint8Array): Uint8Array {
    const skipped = Math.max(0, (this.#spec!.skip ?? 0) - this.count);
    this.count += samples.length;
    wipe(samples.subarray(0, skipped));
    return samples.subarray(skipped);
  }

  #noteRate(size: number, seconds: number): void {
    if (size >= BLOCK.bytes) this.slowRate = undefined;
    else if (seconds >= 1) this.slowRate = Math.ceil(size / seconds);
  }

  #reportGarbled(): Report {
    this.retries++;
    this.#state = 'garbled';
    const message = `${this.line.transport.name}: some bytes were not in the form of its mode; they were dropped`;
    this.notify({ kind: 'retry', message });
    return { kind: 'garbled' };
  }

  /** Closing a pipe would kill its writer, so under `--wait` a silent pipe is kept open. */
  #giveUpOrWait(isGarbled: boolean): void {
    const error = this.#linkError(isGarbled);
    if (!this.isAwaited || this.line.transport.kind !== 'pipe' || this.count === 0) throw error;
    const loss = 'The last bytes before a silence are dropped, so short bursts give none';
    this.notify({ kind: 'warning', message: `${error.message}; waiting for its writer. ${loss}` });
    this.#lastSampleMs = Infinity;
  }

  #linkError(isGarbled: boolean): GetrndError {
    const { name, kind } = this.line.transport;
    const misfits = this.#spec?.misfits;
    if (isGarbled && misfits)
      return new GetrndError('link-garbled', `${name} sends mostly ${misfits}`, FORMAT_HINT);
    if (isGarbled) {
      const message = `${name}: the link is garbled: the device has left its mode`;
      return new GetrndError('link-garbled', message, LINK_HINT);
    }
    const hint =
      kind === 'pipe'
        ? 'Check the program that writes it.'
        : `Its noise source may be dead.${kind === 'serial' ? ' Plug it in again.' : ''}`;
    return new GetrndError('link-silent', `${name}: the device is silent`, hint);
  }
}
