const REPEAT_BYTES = 1 << 18;

/** A growing buffer for the samples that are parsed from one piece of text. */
export class SampleBuffer {
  bytes = new Uint8Array(1 << 16);
  length = 0;
  #earlier: Iterable<Uint8Array>[] = [];

  /** Makes room, for writing straight into `bytes`. */
  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.bytes.subarray(0, this.length));
    this.bytes = larger;
  }

  push(byte: number): void {
    this.reserve(1);
    this.bytes[this.length] = byte;
    this.length++;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Appends `length` bytes of a repeating pattern lazily, as they may be gigabytes. */
  repeat(pattern: Uint8Array, length: number): void {
    this.#earlier.push([this.#cut()], repeated(pattern, length));
  }

  *take(): Generator<Uint8Array> {
    for (const part of this.#earlier.splice(0)) yield* part;
    yield this.#cut();
  }

  #cut(): Uint8Array {
    const bytes = this.bytes.slice(0, this.length);
    this.length = 0;
    return bytes;
  }
}

function* repeated(pattern: Uint8Array, length: number): Generator<Uint8Array> {
  const size = Math.min(length, pattern.length * Math.ceil(REPEAT_BYTES / pattern.length));
  const block = Buffer.alloc(size, pattern);
  for (let left = length; left > 0; left -= size) yield block.subarray(0, left);
}
