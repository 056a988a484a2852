import { abortable } from '../support/abortable.js';
import { sizeOf } from '../support/wipe.js';
import type { SourceName } from '../entropy/sources.js';
import { readSamples, type ReplySource } from '../sources/reply-source.js';

export interface SampleLimits {
  bytes?: number;
  ms?: number;
  signal?: AbortSignal;
}

/** Hands untested replies to `take` until either limit is reached. Returns the bytes a second. */
export async function drawSample(
  device: ReplySource,
  source: SourceName,
  { bytes = Infinity, ms = Infinity, signal }: SampleLimits,
  take: (reply: Uint8Array) => void,
): Promise<number> {
  const next = async (): Promise<number> => {
    const replies = await abortable(readSamples(device, source), signal);
    for (const reply of replies) take(reply.bytes);
    return sizeOf(replies);
  };
  // The first reply also pays for changing the source, so it is not timed.
  const untimed = await next();
  const startMs = performance.now();
  let timed = 0;
  do timed += await next();
  while (untimed + timed < bytes && performance.now() - startMs < ms);
  return Math.round((1000 * timed) / (performance.now() - startMs));
}
