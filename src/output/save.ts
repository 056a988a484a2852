import { abortable } from '../support/abortable.js';
import { isRandomnessFailure } from '../pipeline/history.js';
import type { Opening } from '../pipeline/opening.js';
import type { DevicePool } from '../pipeline/pool.js';
import { TURN } from '../pipeline/read-queue.js';
import { isLeftBiased } from '../pipeline/settings.js';
import { unlessSystemError } from '../support/system-files.js';
import { wipe } from '../support/wipe.js';
import { describeDoubt, DoubtFinder } from './doubt.js';
import { FORMATS } from './formats.js';
import { provenanceOf } from './provenance.js';
import { isClosedPipe, outputError, type OpenContext } from './sink.js';
import type { Target } from './target.js';

export interface SaveOptions extends Pick<OpenContext, 'notify' | 'signal' | 'onTested'> {
  /** With none, an abort is the normal end, and what has been written is the whole output. */
  totalBytes: number | undefined;
  /** Is told how many bytes are still to be drawn, once the target is open. */
  onStart: (bytes: number | undefined) => void;
  onProgress: (bytes: number) => void;
}

export interface Saved {
  /** New random bytes, before any text format. */
  bytes: number;
  resumedBytes: number;
  readerLeft: boolean;
}

/** How long a stopped download waits for a stalled reader to take the end of a text. */
const LAST_WRITE_MS = 200;

/** Writes a pool's bytes to a target. An abort stops the pool too. */
export async function save(
  pool: DevicePool,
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
  // Once, and not as a listener on each of thousands of reads a second.
  signal.addEventListener('abort', () => pool.fail(signal.reason as Error));
  const isBinary = target.format === 'bin';
  const provenance = isBinary ? provenanceOf(pool.openings) : undefined;
  const isBiased = ({ source, settings }: Opening): boolean => isLeftBiased(source, settings);
  /** Whether each was biased when the sink was last told of it. A server can become so later. */
  const described = new WeakMap(pool.openings.map((opening) => [opening, isBiased(opening)]));
  const sink = await output(() =>
    target.open({ notify, signal, provenance, onTested, totalBytes, keepsPart: true }),
  );
  const describe = (opening: Opening): void => {
    if (!isBinary || described.get(opening) === isBiased(opening)) return;
    described.set(opening, isBiased(opening));
    sink.describe?.(provenanceOf([...pool.openings, opening]));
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
  const order = { into: Buffer.alloc(TURN) };
  let bytes = 0;
  onStart(wanted);
  try {
    try {
      while (bytes !== wanted) {
        const { bytes: drawn, openings } = await pool.queue.take(Infinity, order);
        const chunk = drawn.subarray(0, (wanted ?? Infinity) - bytes);
        await output(() => {
          reportDoubts();
          openings.forEach(describe);
          sink.check?.(drawn);
          const from = resumedBytes + bytes;
          doubts.note(openings, { from, to: from + chunk.length });
          return sink.write(encoder.encode(chunk));
        }, signal);
        wipe(drawn);
        onProgress((bytes += chunk.length));
      }
      await output(() => sink.write(encoder.finish()), signal);
    } catch (error) {
      // With nothing written, a success would leave an old file looking like a new one.
      if (!(wanted === undefined && bytes > 0 && error === signal.reason)) throw error;
      const lastWrite = output(() => sink.write(encoder.finish()));
      await Promise.race([lastWrite, new Promise((done) => setTimeout(done, LAST_WRITE_MS))]);
    }
    // The device may have failed while the last bytes were being written.
    if (isRandomnessFailure(pool.failure)) throw pool.failure;
    await output(() => (reportDoubts(), sink.commit()));
    return { bytes, resumedBytes, readerLeft: false };
  } catch (error) {
    // The first error is the one to report, and the warning has been given whatever the disk does.
    unlessSystemError(reportDoubts);
    const kept = sink.abandon();
    if (isClosedPipe(error)) return { bytes, resumedBytes, readerLeft: true };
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
