export type Chunks = AsyncIterable<Uint8Array>;

export interface Peeked {
  head: Buffer;
  /** Whether the input ends within the head. */
  isAll: boolean;
  /** The whole input, including the head. */
  chunks: Chunks;
}

/** Returns the first `length` bytes without consuming them, however a pipe splits them. */
export async function peek(source: Chunks, length: number): Promise<Peeked> {
  const iterator = source[Symbol.asyncIterator]();
  const first: Uint8Array[] = [];
  let size = 0;
  while (size < length) {
    const next = await iterator.next();
    if (next.done) break;
    first.push(next.value);
    size += next.value.length;
  }
  const isAll = size < length;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* first.splice(0);
      if (!isAll) yield* { [Symbol.asyncIterator]: (): typeof iterator => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { head: Buffer.concat(first, Math.min(size, length)), isAll, chunks: chunks() };
}

export async function* slice(chunks: Chunks, start: number, length = Infinity): Chunks {
  for await (const chunk of chunks) {
    if (start < chunk.length) yield chunk.subarray(Math.max(0, start), start + length);
    start -= chunk.length;
    if (start + length <= 0) return;
  }
}

export async function* watching(
  chunks: Chunks | Iterable<Uint8Array>,
  look: (chunk: Uint8Array) => void | Promise<void>,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    await look(chunk);
    yield chunk;
  }
}
