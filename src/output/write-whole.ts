import { abortable } from '../support/abortable.js';
import { wipe } from '../support/wipe.js';
import { isClosedPipe, outputError, type OpenContext, type Sink } from './sink.js';
import type { Target } from './target.js';

/**
 * Writes what `make` returns, whole or not at all, and wipes it. The target is opened first, so that a
 * key does not wait in memory while its device might fail. Returns false if a pipe's reader had left.
 */
export async function writeWhole(
  target: Target,
  { notify, signal }: OpenContext,
  make: () => Buffer | Promise<Buffer>,
): Promise<boolean> {
  let sink: Sink | undefined;
  let bytes: Buffer = Buffer.alloc(0);
  try {
    sink = await target.open({ notify, signal });
    bytes = await make();
    await abortable(Promise.resolve(sink.write(bytes)), signal);
    await sink.commit();
    return true;
  } catch (error) {
    sink?.abandon();
    signal.throwIfAborted();
    if (!isClosedPipe(error)) throw outputError(target.name, error);
    return false;
  } finally {
    wipe(bytes);
  }
}
