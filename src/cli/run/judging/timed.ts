import { abortable, pause } from '../../../support/abortable.js';
import { hasCode, usageError } from '../../../support/errors.js';
import type { ReplySource } from '../../../sources/reply-source.js';
import { grouped } from '../../../support/sizes.js';

const SECONDS = 30;

/** Passes a stream's chunks on for 30 s, or until its writer closes it, as it may be very slow or short. */
export async function* timed(
  chunks: AsyncIterable<Uint8Array>,
  source: ReplySource,
): AsyncGenerator<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  const over = new AbortController();
  void pause(1000 * SECONDS, over.signal).then(() => over.abort());
  let hasYielded = false;
  try {
    for (;;) {
      const next = await abortable(iterator.next(), over.signal);
      if (next.done) return;
      hasYielded = true;
      yield next.value;
    }
  } catch (error) {
    const isTimeUp = over.signal.aborted && error === over.signal.reason;
    const isCleanEnd = hasCode(error, 'link-lost') && source.hasEnded;
    if (hasYielded && (isTimeUp || isCleanEnd)) return;
    if (!isTimeUp) throw error;
    const message = `${source.info.port} gave only ${grouped(source.receivedBytes!)} samples in ${SECONDS} s, which left none to judge`;
    throw usageError(message, 'Add -n with a size, to wait for as long as that takes.');
  } finally {
    over.abort();
  }
}
