import { GetrndError } from '../../support/errors.js';
import type { Notify } from '../../support/notice.js';
import { joinAndWipe, wipe } from '../../support/wipe.js';
import { LINK_HINT, type Line } from '../line.js';
import { SHORTEST_REPLY } from '../reply-stream.js';
import type { Decode, Mode, StreamGenerator, StreamSpec } from './generator.js';

/** A block is as long as a SwiftRNG's reply, or what a slow device gives in this time. */
const BLOCK = { bytes: 16_000, ms: 500 };
/** With no sample for so long, beyond the time of the shortest block, a link is given up. */
const PATIENCE_MS = 8000;
/** After a longer pause, what has waited in buffers is stale. */
const PAUSE_MS = 1000;

/** Gathers a stream's samples, and keeps the device in the mode that gives them. */
export class Samples {
  retries = 0;
  /** How many have come so far. */
  count = 0;
  /** The samples a second, once the device has been seen to be slow. */
  slowRate: number | undefined;
  #spec: StreamSpec | undefined;
  #decode: Decode | undefined;
  #leave: Mode['leave'];
  #lastReadMs = 0;

  constructor(
    private readonly line: Line,
    private readonly generator: StreamGenerator,
    private readonly notify: Notify,
    /** Whether a device that is lost would be waited for. */
    private readonly isAwaited: boolean,
  ) {}

  /** At least `SHORTEST_REPLY` of them, in order. */
  async read(spec: StreamSpec, stopped: AbortSignal): Promise<Uint8Array> {
    const { line, generator } = this;
    // Bytes that were on their way at a new start need not fit those after it.
    let mayBeCut = await this.#prepare(spec);
    const patienceMs = PATIENCE_MS + (1000 * SHORTEST_REPLY) / generator.bytesPerSecond;
    const parts: Uint8Array[] = [];
    const startMs = line.clockMs;
    let [size, progressMs, isGarbled] = [0, startMs, false];
    try {
      while (size < SHORTEST_REPLY) {
        stopped.throwIfAborted();
        if (line.clockMs - progressMs >= patienceMs) {
          this.#giveUpOrWait(isGarbled);
          progressMs = Infinity;
        }
        const bytes = await line.collect((BLOCK.bytes - size) * (spec.width ?? 1), BLOCK.ms);
        const samples = this.#decode ? this.#decode(bytes) : bytes;
        if (samples === undefined && !isGarbled && !mayBeCut) this.#reportGarbled();
        if (samples?.length) {
          parts.push(samples);
          this.count += samples.length;
          mayBeCut = false;
          [size, progressMs, isGarbled] = [size + samples.length, line.clockMs, false];
        } else isGarbled ||= samples === undefined;
      }
      generator.checkUnchanged?.();
    } catch (error) {
      wipe(...parts);
      throw error;
    }
    const seconds = (line.clockMs - startMs) / 1000;
    if (size >= BLOCK.bytes) this.slowRate = undefined;
    else if (seconds >= 1) this.slowRate = Math.ceil(size / seconds);
    this.#lastReadMs = performance.now();
    this.notify({ kind: 'trace', message: `${line.transport.name}: ${size} samples` });
    return joinAndWipe(parts);
  }

  /** Leaves the device as other programs expect it. */
  async leave(): Promise<void> {
    await this.#leave?.(this.line);
  }

  /** Gives whether the stream starts anew. */
  async #prepare(spec: StreamSpec): Promise<boolean> {
    const { line } = this;
    const before = this.#spec;
    if (spec === before && performance.now() - this.#lastReadMs < PAUSE_MS) return false;
    if (spec === before && line.transport.discard === undefined) return false;
    this.#spec = undefined;
    this.#leave ??= spec.mode?.leave?.bind(spec.mode);
    await line.transport.discard?.();
    await (spec.mode === before?.mode ? spec.mode?.refresh?.(line) : spec.mode?.enter(line));
    [this.#spec, this.#decode] = [spec, spec.createDecoder?.()];
    return true;
  }

  #reportGarbled(): void {
    this.retries++;
    const message = `${this.line.transport.name}: some bytes were not in the form of its mode; they were dropped`;
    this.notify({ kind: 'retry', message });
  }

  /** Closing a pipe would kill its writer, so one that has only paused is waited for while it is open. */
  #giveUpOrWait(isGarbled: boolean): void {
    const error = this.#linkError(isGarbled);
    if (!this.isAwaited || this.line.transport.kind !== 'pipe' || this.count === 0) throw error;
    this.notify({ kind: 'warning', message: `${error.message}; waiting for its writer` });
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
