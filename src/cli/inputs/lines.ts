import { isUtf8 } from 'node:buffer';
import { addAbortSignal } from 'node:stream';
import { decodeText, encodingOf } from '../../formats/encoding.js';
import { openStream } from '../../formats/open-stream.js';
import { isSystemError, reasonOf, usageError } from '../../support/errors.js';
import { formatSize } from '../../support/sizes.js';
import type { GlobalFlags } from '../command.js';
import { namedDevices } from '../run/devices.js';

const NEWLINE = 0x0a;

export const nameOfInput = (path: string): string => (path === '-' ? 'stdin' : path);

export function refuseSharedStdin(path: string | undefined, flags: GlobalFlags): void {
  if (path === '-' && namedDevices(flags).some((name) => /^stream:-$/i.test(name)))
    throw usageError('stdin cannot give both the lines and the random bytes', 'Name a file.');
}

/** Reads a whole file, or stdin for `-`. A file of over `most` bytes is refused unread. */
export async function readWhole(path: string, most: number, signal: AbortSignal): Promise<Buffer> {
  const name = nameOfInput(path);
  const tooLarge = usageError(`${name} is larger than the limit of ${formatSize(most)}`);
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    const { stream, size = 0 } = openStream(path, name);
    if (size > most) stream.destroy(tooLarge);
    for await (const chunk of addAbortSignal(signal, stream) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      length += chunk.length;
      if (length > most) throw tooLarge;
    }
  } catch (error) {
    throw isSystemError(error) ? usageError(`cannot read ${name}: ${reasonOf(error)}`) : error;
  }
  return Buffer.concat(chunks);
}

/** A file's lines. It keeps only their places, since a buffer for each would take gigabytes. */
export class Lines {
  readonly #bytes: Buffer;
  /** Where each line starts, and then where the last one ends. */
  readonly #edges = [0];

  constructor(file: Buffer, name: string, most: number) {
    // Other encodings keep their bytes, since a line feed is the same in all of them.
    const isWide = encodingOf(file) !== 'utf-8' || file.includes(0);
    const bytes = isWide ? Buffer.from(decodeText(name, file)) : file;
    const isOpenEnded = bytes.length > 0 && bytes.at(-1) !== NEWLINE;
    this.#bytes = isOpenEnded ? Buffer.concat([bytes, Buffer.of(NEWLINE)]) : bytes;
    while (this.#edges.at(-1)! < this.#bytes.length) {
      if (this.count === most)
        throw usageError(`${name} has more than the limit of ${most.toLocaleString('en')} lines`);
      this.#edges.push(this.#bytes.indexOf(NEWLINE, this.#edges.at(-1)) + 1);
    }
  }

  get count(): number {
    return this.#edges.length - 1;
  }

  get hasBlankLine(): boolean {
    return /(^|\n)\r?\n/.test(this.#bytes.toString('latin1'));
  }

  get isUtf8(): boolean {
    return isUtf8(this.#bytes);
  }

  /** Returns a line, with its line end. */
  at(index: number): Buffer {
    return this.#bytes.subarray(this.#edges[index], this.#edges[index + 1]);
  }
}
