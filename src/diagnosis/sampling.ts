import { abortable } from '../abortable.js';
import type { SourceName } from '../entropy/sources.js';
import type { Origin } from '../library/origin.js';

export interface Sample {
  replies: Uint8Array[];
  bytesPerSecond: number;
}

/** Whole, untested replies until either limit is reached. Nothing else is done while the clock runs. */
export async function drawSample(
  origin: Origin,
  source: SourceName,
  { bytes = Infinity, ms = Infinity }: { bytes?: number; ms?: number },
  signal: AbortSignal | undefined,
): Promise<Sample> {
  const next = (): Promise<Uint8Array> => abortable(origin.nextReply(source), signal);
  const replies = [await next()];
  const { length } = replies[0]!;
  // The first reply also pays for changing the source, so it is not timed.
  const startMs = performance.now();
  do replies.push(await next());
  while (replies.length * length < bytes && performance.now() - startMs < ms);
  const seconds = (performance.now() - startMs) / 1000;
  return { replies, bytesPerSecond: Math.round(((replies.length - 1) * length) / seconds) };
}
