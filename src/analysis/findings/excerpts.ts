/** Keeps evenly spaced pieces of a stream. When it is full, it drops every second one. */
export class Excerpts {
  readonly #kept: Uint8Array;
  #bytes = 0;

  /** `spacing` is the distance between two pieces' starts, and `mostPieces` is even. */
  constructor(
    private readonly pieceBytes: number,
    private readonly mostPieces: number,
    public spacing = pieceBytes,
  ) {
    this.#kept = new Uint8Array(pieceBytes * mostPieces);
  }

  add(bytes: Uint8Array): void {
    const { pieceBytes } = this;
    for (let at = 0; at < bytes.length;) {
      if (this.#bytes === this.mostPieces * this.spacing) this.#halve();
      const place = this.#bytes % this.spacing;
      const length = Math.min(bytes.length - at, this.spacing - place);
      if (place < pieceBytes)
        this.#kept.set(bytes.subarray(at, at + Math.min(length, pieceBytes - place)), this.#length);
      this.#bytes += length;
      at += length;
    }
  }

  /** The pieces, joined. */
  get joined(): Uint8Array {
    return this.#kept.subarray(0, this.#length);
  }

  /** Turns an index in `joined` into an offset in the stream. */
  offsetOf(index: number): number {
    const { pieceBytes } = this;
    return Math.min(
      this.#bytes,
      Math.floor(index / pieceBytes) * this.spacing + (index % pieceBytes),
    );
  }

  get #length(): number {
    const { pieceBytes, spacing } = this;
    const whole = Math.floor(this.#bytes / spacing);
    return whole * pieceBytes + Math.min(pieceBytes, this.#bytes % spacing);
  }

  #halve(): void {
    const { pieceBytes } = this;
    for (let piece = 2; piece < this.mostPieces; piece += 2)
      this.#kept.copyWithin((piece / 2) * pieceBytes, piece * pieceBytes, (piece + 1) * pieceBytes);
    this.spacing *= 2;
  }
}
