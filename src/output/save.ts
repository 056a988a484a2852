import { abortable } from '../abortable.js';
import type { Notify } from '../notice.js';
import { FORMATS } from './formats.js';
import { isClosedPipe, outputError } from './sink.js';
import type { Target } from './target.js';

export interface SaveOptions {
  /** If so, an abort is the normal end, and what has been written is the whole output. */
  endless: boolean;
  signal: AbortSignal;
  notify: Notify;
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

/** Opens the target, and only then starts to draw from `source`. */
export async function save(
  source: (resumedBytes: number) => AsyncIterable<Buffer>,
  target: Target,
  { endless, signal, notify, onProgress }: SaveOptions,
): Promise<Saved> {
  const output = async <T>(step: () => T | Promise<T>, stop?: AbortSignal): Promise<T> => {
    try {
      return await abortable(Promise.resolve(step()), stop);
    } catch (error) {
      throw isClosedPipe(error) || error === signal.reason
        ? error
        : outputError(target.name, error);
    }
  };
  const sink = await output(() => target.open({ notify, signal }));
  const encoder = FORMATS[target.format]();
  const resumedBytes = sink.resumedBytes ?? 0;
  let bytes = 0;
  try {
    try {
      for await (const chunk of source(resumedBytes)) {
        await output(() => sink.write(encoder.encode(chunk)), signal);
        onProgress((bytes += chunk.length));
      }
      await output(() => sink.write(encoder.finish()), signal);
    } catch (error) {
      // With nothing written, a success would leave an old file looking like a new one.
      if (!(endless && bytes > 0 && isAbort(error, signal))) throw error;
      const lastWrite = output(() => sink.write(encoder.finish()));
      await Promise.race([lastWrite, new Promise((done) => setTimeout(done, LAST_WRITE_MS))]);
    }
    await output(() => sink.commit());
    return { bytes, resumedBytes, readerLeft: false };
  } catch (error) {
    const kept = sink.abandon();
    if (isClosedPipe(error)) return { bytes, resumedBytes, readerLeft: true };
    if (kept !== undefined) {
      const message = `${target.name} is unchanged; the sound bytes so far are in ${kept}`;
      notify({ kind: 'warning', message });
    }
    throw error;
  }
}

/** Streams wrap the signal's reason in an error of their own. */
function isAbort(error: unknown, signal: AbortSignal): boolean {
  return signal.aborted && (error === signal.reason || (error as Error).cause === signal.reason);
}
