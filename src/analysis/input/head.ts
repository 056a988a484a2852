export type Chunks = AsyncIterable<Uint8Array>;

export interface Peeked {
  head: Buffer;
  /** Whether the head is all there is. */
  isAll: boolean;
  /** Everything, the head included. */
  chunks: Chunks;
}

/** Looks at the first `length` bytes, however a pipe delivers them. */
export async function peek(source: Chunks, length: number): Promise<Peeked> {
  const iterator = source[Symbol.asyncIterator]();
  const first: Uint8Array[] = [];
  let [size, isEnded] = [0, false];
  while (size < length && !isEnded) {
    const next = await iterator.next();
    if (next.done) isEnded = true;
    else size += first[first.push(next.value) - 1]!.length;
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* first.splice(0);
      if (!isEnded) yield* { [Symbol.asyncIterator]: (): typeof iterator => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { head: Buffer.concat(first, Math.min(size, length)), isAll: isEnded, chunks: chunks() };
}

export async function* slice(
  chunks: Chunks,
  start: number,
  length = Infinity,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    if (start < chunk.length) yield chunk.subarray(Math.max(0, start), start + length);
    if ((start -= chunk.length) + length <= 0) return;
  }
}

export async function* watching(
  chunks: Chunks | Iterable<Uint8Array>,
  look: (chunk: Uint8Array) => void,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    look(chunk);
    yield chunk;
  }
}
