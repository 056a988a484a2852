export const INPUT_FORMATS = ['bin', 'hex', 'base64', 'decimal', 'bits', 'packed'] as const;

export type InputFormat = (typeof INPUT_FORMATS)[number];
export type TextFormat = Exclude<InputFormat, 'bin' | 'packed'>;
export type BitOrder = 'msb' | 'lsb';

/** What the user has said about a file. The rest is recognised. */
export interface Choices {
  format?: InputFormat;
  /** A number from 1, or a header. */
  column?: string;
  wordBits?: number;
}

/** How a file was read. It is complete once the file has been. */
export interface Reading {
  format: InputFormat;
  /** Such as "an array of hex numbers". */
  form: string;
  compression?: 'gzip';
  encoding?: string;
  /** What stood before and after the samples. */
  skipped: string[];
  column?: { number: number; header?: string };
  wordBits?: number;
}

export const AS_BYTES = 'To judge its bytes as they are, add --input-format bin.';

export function quoted(text: string): string {
  return `"${text.length > 32 ? `${text.slice(0, 32)}…` : text}"`;
}
