import type { Connection } from '../core/index.js';
import { slice } from '../formats/head.js';
import { captureSamples } from '../sources/capture.js';
import { sourceOf } from '../sources/reply-source.js';
import { abortable } from '../support/abortable.js';
import { hasCode } from '../support/errors.js';
import { FORMATS } from './formats.js';
import { provenanceOf } from './provenance.js';
import { unlessStalled, type SaveOptions } from './save.js';
import { isClosedPipe, outputError, type Sink } from './sink.js';
import type { Target } from './target.js';

/**
 * Writes a device's consecutive, untested samples to a target. Returns how many. With no total, an abort
 * or the end of a pipe is the normal end.
 */
export async function saveCapture(
  connection: Connection,
  target: Target,
  { totalBytes, signal, notify, onProgress }: Omit<SaveOptions, 'onStart'>,
): Promise<number> {
  const marks = { untested: true, raw: true, captured: true } as const;
  const provenance =
    target.format === 'bin' ? { ...provenanceOf([connection]), ...marks } : undefined;
  const encoder = FORMATS[target.format]();
  let sink: Sink | undefined;
  let count = 0;
  try {
    sink = await target.open({ notify, signal, provenance, totalBytes, keepsPart: true });
    try {
      for await (const chunk of slice(captureSamples(connection, signal), 0, totalBytes)) {
        await abortable(Promise.resolve(sink.write(encoder.encode(chunk))), signal);
        count += chunk.length;
        onProgress(count);
      }
    } catch (error) {
      const isEndOfPipe = hasCode(error, 'link-lost') && sourceOf(connection).hasEnded;
      const isEnd = error === signal.reason || isEndOfPipe;
      if (!isEnd || totalBytes !== undefined || count === 0) throw error;
    }
    const lastWrite = Promise.resolve(sink.write(encoder.finish()));
    await (signal.aborted ? unlessStalled(lastWrite) : abortable(lastWrite, signal));
    await sink.commit();
    return count;
  } catch (error) {
    const kept = sink?.abandon();
    if (isClosedPipe(error)) return count;
    if (kept !== undefined)
      notify({ kind: 'warning', message: `the capture is not whole; its start is in ${kept}` });
    throw error === signal.reason ? error : outputError(target.name, error);
  }
}
