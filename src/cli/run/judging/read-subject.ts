import type { Context } from '../../context.js';
import type { Subject } from './subject.js';

/** Passes the subject's chunks on, with a progress bar, and hashes the first `size` bytes. */
export async function* metered(
  { chunks, size, hash, slowSource }: Subject,
  { reporter }: Context,
  ctrlC: string,
): AsyncGenerator<Uint8Array> {
  const progress = reporter.isInteractive
    ? (await import('../../terminal/progress.js')).startProgress(reporter, size, ctrlC, slowSource)
    : undefined;
  let seen = 0;
  try {
    for await (const chunk of chunks) {
      hash?.update(chunk.subarray(0, Math.max(0, (size ?? Infinity) - seen)));
      seen += chunk.length;
      progress?.update(seen);
      yield chunk;
    }
  } finally {
    progress?.stop();
  }
}

/** Keeps the first bytes of a stream. */
export class FirstBytes {
  readonly #parts: Uint8Array[] = [];
  #room: number;

  constructor(most: number) {
    this.#room = most;
  }

  get isFull(): boolean {
    return this.#room === 0;
  }

  add(chunk: Uint8Array): void {
    if (this.isFull) return;
    const part = chunk.subarray(0, this.#room);
    this.#parts.push(part);
    this.#room -= part.length;
  }

  joined(): Buffer {
    return Buffer.concat(this.#parts);
  }
}

/** Reads the chunks until they end or have given `most` bytes. */
export async function readUpTo(chunks: Subject['chunks'], most: number): Promise<Buffer> {
  const first = new FirstBytes(most);
  for await (const chunk of chunks) {
    first.add(chunk);
    if (first.isFull) break;
  }
  return first.joined();
}
