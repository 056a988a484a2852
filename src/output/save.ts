import { abortable } from '../support/abortable.js';
import type { DevicePool } from '../pipeline/pool.js';
import { FORMATS } from './formats.js';
import { provenanceOf } from './provenance.js';
import { isClosedPipe, outputError, type OpenContext } from './sink.js';
import type { Target } from './target.js';

export interface SaveOptions extends Omit<OpenContext, 'provenance'> {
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
  const provenance = target.format === 'bin' ? provenanceOf(pool.sources) : undefined;
  const sink = await output(() => target.open({ notify, signal, provenance, onTested }));
  const describe = ({ state }: { state: string }): void => {
    try {
      if (provenance && state === 'starting') sink.describe?.(provenanceOf(pool.sources));
    } catch (error) {
      pool.fail(outputError(target.name, error));
    }
  };
  pool.onChange = describe;
  if (pool.members.length > 1) describe({ state: 'starting' }); // One may have opened meanwhile.
  const encoder = FORMATS[target.format]();
  const resumedBytes = sink.resumedBytes ?? 0;
  const wanted = totalBytes === undefined ? undefined : totalBytes - resumedBytes;
  let bytes = 0;
  onStart(wanted);
  try {
    try {
      while (bytes !== wanted) {
        const drawn = await pool.queue.take(Infinity);
        sink.check?.(drawn);
        const chunk = drawn.subarray(0, (wanted ?? Infinity) - bytes);
        await output(() => sink.write(encoder.encode(chunk)), signal);
        onProgress((bytes += chunk.length));
      }
      await output(() => sink.write(encoder.finish()), signal);
    } catch (error) {
      // With nothing written, a success would leave an old file looking like a new one.
      if (!(wanted === undefined && bytes > 0 && error === signal.reason)) throw error;
      const lastWrite = output(() => sink.write(encoder.finish()));
      await Promise.race([lastWrite, new Promise((done) => setTimeout(done, LAST_WRITE_MS))]);
    }
    await output(() => sink.commit());
    return { bytes, resumedBytes, readerLeft: false };
  } catch (error) {
    const kept = sink.abandon();
    if (isClosedPipe(error)) return { bytes, resumedBytes, readerLeft: true };
    if (kept !== undefined) {
      const next = target.format === 'bin' ? ', which --resume continues' : '';
      notify({
        kind: 'warning',
        message: `${kept.endsWith('.partial') ? `${target.name} is unchanged; ` : ''}the sound bytes so far are in ${kept}${next}`,
      });
    }
    throw error;
  }
}
