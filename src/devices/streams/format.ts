export const STREAM_FORMATS = ['bin', 'decimal', 'hex', 'bits', 'base64'] as const;

/** How a `stream:` writes its samples. */
export interface StreamFormat {
  /** For a `stream:` that prints its samples as text. Default `bin`. */
  inputFormat?: (typeof STREAM_FORMATS)[number];
  /** For a `stream:` whose numbers are 9 to 64 bits wide. The low 8 bits of each are the sample. */
  wordBits?: number;
  /** How many samples of a `stream:` to throw away, untested, at each connection. */
  skip?: number;
}
