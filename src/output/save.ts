import { abortable } from '../support/abortable.js';
import { isRandomnessFailure } from '../entropy/health/failures.js';
import { type Connection, type Pool, TURN_BYTES } from '../core/index.js';
import { isLeftBiased } from '../connect/device-settings.js';
import { unlessSystemError } from '../support/system-files.js';
import { wipe } from '../support/wipe.js';
import { describeDoubt, DoubtFinder } from './doubt.js';
import { FORMATS } from './formats.js';
import { provenanceOf } from './provenance.js';
import { isClosedPipe, outputError, type OpenContext } from './sink.js';
import type { Target } from './target.js';

export interface SaveOptions extends Pick<OpenContext, 'notify' | 'signal' | 'onTested'> {
  /** With no total, an abort is the normal end, and what has been written is the whole output. */
  totalBytes: number | undefined;
  /** Is told how many bytes are still to be drawn, once the target is open. */
  onStart: (bytes: number | undefined) => void;
  onProgress: (bytes: number) => void;
}

export interface Saved {
  /** New random bytes, before any text format. */
  bytes: number;
  resumedBytes: number;
}

/** How long a stopped download waits for a stalled reader to take the end of a text. */
const LAST_WRITE_MS = 200;

export function unlessStalled(lastWrite: Promise<void>): Promise<unknown> {
  return Promise.race([lastWrite, new Promise((done) => setTimeout(done, LAST_WRITE_MS))]);
}

/** Writes a pool's bytes to a target. An abort stops the pool too. */
export async function save(
  pool: Pool,
  target: Target,
  { totalBytes, signal, notify, onTested, onStart, onProgress }: SaveOptions,
): Promise<Saved> {
  const output = async <T>(step: () => T | Promise<T>, stop?: AbortSignal): Promise<T> => {
    try {
      const result = step();
      return result instanceof Promise ? await abortable(result, stop) : result;
    } catch (error) {
      throw isClosedPipe(error) || error === signal.reason
        ? error
        : outputError(target.name, error);
    }
  };
  signal.throwIfAborted();
  // One listener that stops the pool is cheaper than one on each of thousands of reads a second.
  signal.addEventListener('abort', () => pool.stop(signal.reason as Error));
  const isBinary = target.format === 'bin';
  const provenance = isBinary ? provenanceOf(pool.connections) : undefined;
  const isBiased = ({ source, settings }: Connection): boolean => isLeftBiased(source, settings);
  /** Whether each connection was biased when the sink was last told. A server can become so later. */
  const described = new WeakMap(
    pool.connections.map((connection) => [connection, isBiased(connection)]),
  );
  const sink = await output(() =>
    target.open({ notify, signal, provenance, onTested, totalBytes, keepsPart: true }),
  );
  const describe = (connection: Connection): void => {
    if (!isBinary || described.get(connection) === isBiased(connection)) return;
    described.set(connection, isBiased(connection));
    sink.describe?.(provenanceOf([...pool.connections, connection]));
  };
  const doubts = new DoubtFinder();
  let hasDoubt = false;
  const reportDoubts = (): void => {
    for (const stretch of doubts.takeNew()) {
      notify({ kind: 'warning', message: describeDoubt(stretch, target.name) });
      hasDoubt = true;
      sink.doubt?.(stretch);
    }
  };
  const encoder = FORMATS[target.format]();
  const resumedBytes = sink.resumedBytes ?? 0;
  const wanted = totalBytes === undefined ? undefined : totalBytes - resumedBytes;
  const memory = { into: Buffer.alloc(TURN_BYTES) };
  let bytes = 0;
  onStart(wanted);
  try {
    try {
      while (bytes !== wanted) {
        const { bytes: drawn, connections } = await pool.readers.take(Infinity, memory);
        const chunk = drawn.subarray(0, (wanted ?? Infinity) - bytes);
        await output(() => {
          reportDoubts();
          connections.forEach(describe);
          sink.check?.(drawn);
          const from = resumedBytes + bytes;
          doubts.note(connections, { from, to: from + chunk.length });
          return sink.write(encoder.encode(chunk));
        }, signal);
        wipe(drawn);
        bytes += chunk.length;
        onProgress(bytes);
      }
      await output(() => sink.write(encoder.finish()), signal);
    } catch (error) {
      // Ctrl-C ends an endless download normally, unless nothing was written: an old file would then look new.
      if (!(wanted === undefined && resumedBytes + bytes > 0 && error === signal.reason))
        throw error;
      const lastWrite = output(() => sink.write(encoder.finish()));
      await unlessStalled(lastWrite);
    }
    // The device may have failed while the last bytes were being written.
    if (isRandomnessFailure(pool.stopReason)) throw pool.stopReason;
    await output(() => {
      reportDoubts();
      return sink.commit();
    });
    return { bytes, resumedBytes };
  } catch (error) {
    // Ignore a failure to record the doubt. The user has been warned, and the first error is the one to report.
    unlessSystemError(reportDoubts);
    const kept = sink.abandon();
    if (isClosedPipe(error)) return { bytes, resumedBytes };
    if (kept !== undefined) {
      const without = hasDoubt ? ' without a weak end' : '';
      const next = isBinary ? `, which --resume continues${without}` : '';
      notify({
        kind: 'warning',
        message: `${kept.endsWith('.partial') ? `${target.name} is unchanged; ` : ''}the ${hasDoubt ? '' : 'sound '}bytes so far are in ${kept}${next}`,
      });
    }
    throw error;
  }
}
