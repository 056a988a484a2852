import type { Report } from '../../core/index.js';
import { SHORTEST_REPLY } from '../../entropy/health/check.js';
import { GetrndError } from '../../support/errors.js';
import type { Notify } from '../../support/notice.js';
import { joinAndWipe, wipe } from '../../support/wipe.js';
import { LINK_HINT, type Line } from '../line.js';
import type { Decode, Mode, StreamGenerator, StreamSpec } from './generator.js';

/** A block is as long as a SwiftRNG's reply, or what a slow device gives in this time. */
const BLOCK = { bytes: 16_000, ms: 500 };
/** A link is given up after this long with no sample, plus the time of the shortest block. */
const PATIENCE_MS = 8000;
/** If we have not read for this long, the bytes in the system's buffers are stale. */
const PAUSE_MS = 1000;

/** Gathers a stream's samples, and keeps the device in the mode that gives them. */
export class Samples {
  retries = 0;
  /** How many samples have come so far. */
  count = 0;
  /** The samples a second, once the device has been seen to be slow. */
  slowRate: number | undefined;
  #spec: StreamSpec | undefined;
  #decode: Decode | undefined;
  #leave: Mode['leave'];
  #lastReadMs = 0;
  /** When the last sample came, by the line's clock. */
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

  /** Returns at least `SHORTEST_REPLY` samples in a row, or what broke the row. */
  async read(spec: StreamSpec, stopped: AbortSignal): Promise<Uint8Array | Report> {
    const { line, generator } = this;
    await this.#prepare(spec);
    const patienceMs = PATIENCE_MS + (1000 * SHORTEST_REPLY) / generator.bytesPerSecond;
    const parts: Uint8Array[] = [];
    const startMs = line.clockMs;
    let size = 0;
    let hasHeardGarble = this.#state === 'garbled';
    try {
      while (size < SHORTEST_REPLY) {
        stopped.throwIfAborted();
        if (line.clockMs - this.#lastSampleMs >= patienceMs) {
          this.#giveUpOrWait(hasHeardGarble);
          return { kind: 'gap', isLinkFault: false };
        }
        const bytes = await line.collect((BLOCK.bytes - size) * (spec.width ?? 1), BLOCK.ms);
        const samples = this.#decode ? this.#decode(bytes) : bytes;
        if (samples === undefined && this.#state === 'flowing') return this.#reportGarbled();
        hasHeardGarble ||= samples === undefined;
        if (!samples?.length) continue;
        parts.push(samples);
        size += samples.length;
        this.count += samples.length;
        this.#state = 'flowing';
        this.#lastSampleMs = line.clockMs;
        hasHeardGarble = false;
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
    await this.#leave?.(this.line);
  }

  /** Starts the stream anew after a change of source, or a pause in our reading. */
  async #prepare(spec: StreamSpec): Promise<void> {
    const { line } = this;
    const before = this.#spec;
    if (spec === before && performance.now() - this.#lastReadMs < PAUSE_MS) return;
    if (spec === before && line.transport.discard === undefined) return;
    this.#spec = undefined;
    this.#leave ??= spec.mode?.leave?.bind(spec.mode);
    await line.transport.discard?.();
    await (spec.mode === before?.mode ? spec.mode?.refresh?.(line) : spec.mode?.enter(line));
    this.#spec = spec;
    this.#decode = spec.createDecoder?.();
    this.#state = 'starting';
    this.#lastSampleMs = line.clockMs;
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
    if (isGarbled) {
      const message = `${name}: the link is garbled: the device has left its mode`;
      return new GetrndError('link-garbled', message, LINK_HINT);
    }
    const hint =
      kind === 'pipe'
        ? 'Check the program that writes it.'
        : 'Its noise source may be dead. Plug it in again, if it has a plug.';
    return new GetrndError('link-silent', `${name}: the device is silent`, hint);
  }
}
