import { abortable, noticeAbort } from '../support/abortable.js';

export type StopReason = 'signal' | 'link' | 'health-test';

/** Why a test did not read all that it was asked to. */
export interface EarlyStop {
  by: StopReason;
  cause: Error;
}

/** Passes a stream on, and ends it cleanly on an abort, so that what has been read can be judged. */
export class StoppableInput implements AsyncIterable<Uint8Array> {
  stop: EarlyStop | undefined;

  constructor(
    private readonly chunks: AsyncIterable<Uint8Array>,
    private readonly signal: AbortSignal | undefined,
    /** Picks out the errors of a failed link, which end the stream in the same way. */
    private readonly isLinkFault: (error: unknown) => boolean = () => false,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    const { signal } = this;
    const iterator = this.chunks[Symbol.asyncIterator]();
    try {
      for (;;) {
        const next = await abortable(iterator.next(), signal);
        if (next.done) break;
        yield next.value;
      }
      // Ctrl-C also ends a pipe's writer, and the end of the input may be seen before the signal.
      await noticeAbort(signal);
    } catch (error) {
      if (signal?.aborted) this.stop = { by: 'signal', cause: signal.reason as Error };
      else if (this.isLinkFault(error)) this.stop = { by: 'link', cause: error as Error };
      else throw error;
    } finally {
      // After an abort, the stream may wait for ever for its next chunk, and closes only then.
      const closing = iterator.return?.();
      if (signal?.aborted) closing?.catch(() => undefined);
      else await closing;
    }
  }
}
