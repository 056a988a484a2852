import { addAbortSignal } from 'node:stream';
import { openStream } from '../../analysis/input/open-stream.js';
import { isSystemError, reasonOf, usageError } from '../../support/errors.js';
import { formatSize } from '../../support/sizes.js';
import type { GlobalFlags } from '../command.js';
import { namedDevices } from '../context.js';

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

  constructor(bytes: Buffer, name: string, most: number) {
    if (['fffe', 'feff'].includes(bytes.toString('hex', 0, 2)))
      throw usageError(
        `${name} is UTF-16, whose lines cannot be cut as bytes`,
        'Save it as UTF-8.',
      );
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

  /** Returns a line, with its line end. */
  at(index: number): Buffer {
    return this.#bytes.subarray(this.#edges[index], this.#edges[index + 1]);
  }
}
