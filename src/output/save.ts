import { abortable } from '../support/abortable.js';
import type { Notify } from '../support/notice.js';
import { FORMATS } from './formats.js';
import { isClosedPipe, outputError } from './sink.js';
import type { Target } from './target.js';

export interface SaveOptions {
  /** With none, an abort is the normal end, and what has been written is the whole output. */
  totalBytes: number | undefined;
  signal: AbortSignal;
  notify: Notify;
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

/** `draw` gives one to `most` bytes, and rejects with the signal's reason after an abort. */
export async function save(
  draw: (most: number) => Promise<Uint8Array>,
  target: Target,
  { totalBytes, signal, notify, onStart, onProgress }: SaveOptions,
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
  const sink = await output(() => target.open({ notify, signal }));
  const encoder = FORMATS[target.format]();
  const resumedBytes = sink.resumedBytes ?? 0;
  const wanted = totalBytes === undefined ? undefined : totalBytes - resumedBytes;
  let bytes = 0;
  onStart(wanted);
  try {
    try {
      while (bytes !== wanted) {
        const chunk = await draw((wanted ?? Infinity) - bytes);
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
        message: `${target.name} is unchanged; the sound bytes so far are in ${kept}${next}`,
      });
    }
    throw error;
  }
}
