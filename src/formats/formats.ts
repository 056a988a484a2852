export const INPUT_FORMATS = ['bin', 'hex', 'base64', 'decimal', 'bits', 'packed'] as const;

export type InputFormat = (typeof INPUT_FORMATS)[number];
export type TextFormat = Exclude<InputFormat, 'bin' | 'packed'>;
export type BitOrder = 'msb' | 'lsb';

/** The user's flags about a file's format. What they leave out is detected. */
export interface Choices {
  format?: InputFormat;
  /** A column's or an array's number, from 1, or its name. */
  column?: string;
  wordBits?: number;
  /** `samples` gives one byte for each bit, hex digit or word; `bytes` packs them, and keeps words whole. */
  wants?: 'samples' | 'bytes';
  warn?: (message: string) => void;
}

/** How a file was read. `skipped` is complete only after the last chunk. */
export interface Reading {
  format: InputFormat;
  /** Such as "an array of hex numbers". */
  form: string;
  compression?: 'gzip';
  encoding?: string;
  /** Describes the titles, headers and closing lines that were left out. */
  skipped: string[];
  column?: { number: number; header?: string };
  wordBits?: number;
}

export const AS_BYTES = 'To judge its bytes as they are, add --input-format bin.';

export function quoted(text: string): string {
  return `"${text.length > 32 ? `${text.slice(0, 32)}…` : text}"`;
}
