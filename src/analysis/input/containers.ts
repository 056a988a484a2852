import { usageError } from '../../support/errors.js';
import { AS_BYTES } from '../../formats/formats.js';
import { bytesOfWord } from '../../formats/words.js';

/** Where the samples lie in a NumPy or WAV file. */
interface Container {
  kind: string;
  start: number;
  /** Infinity if the samples run to the end of the file. */
  length: number;
  /** Set if the header says that a sample is wider than a byte. */
  wordBits?: number;
}

export const isContainer = (head: Buffer): boolean =>
  /^(\x93NUMPY|(RIF[FX]|[RB][FW]64)[^]{4}WAVE)/.test(head.toString('latin1', 0, 12));

/** Parses a NumPy or WAV header, all of which must be in `head`. */
export function containerOf(name: string, head: Buffer, wordBits: number | undefined): Container {
  const refuse = (problem: string, cure: string): never => {
    throw usageError(`${name} is ${problem}`, `${cure} ${AS_BYTES}`);
  };
  return head[0] === 0x93 ? numPy(head, wordBits ?? 8, refuse) : wav(head, wordBits, refuse);
}

type Refuse = (problem: string, cure: string) => never;

function numPy(head: Buffer, wordBits: number, refuse: Refuse): Container {
  const header = /^[^]{10}[^\n]*\n/.exec(head.toString('latin1'))?.[0] ?? '';
  const type = /'descr': *'([ -~]*?)'/.exec(header)?.[1] ?? 'records';
  if (!new RegExp(`^[<|][biu]${bytesOfWord(wordBits)}$`).test(type))
    refuse(
      `a NumPy array of ${type}, not of ${wordBits}-bit samples`,
      'Save it as uint8, or give the width of its whole numbers with --word-bits.',
    );
  if (/'fortran_order': *True/.test(header))
    refuse(
      'a NumPy table that is stored column by column',
      'Save its ravel(), in the order of the samples.',
    );
  return { kind: 'a NumPy header', start: header.length, length: Infinity };
}

function wav(head: Buffer, given: number | undefined, refuse: Refuse): Container {
  const cure = 'Export one channel as raw whole numbers.';
  const chunks = new Map<string, { start: number; size: number }>();
  for (let at = 12; at + 8 <= head.length && !chunks.has('data');) {
    const size = head.readUInt32LE(at + 4);
    chunks.set(head.toString('latin1', at, at + 4), { start: at + 8, size });
    at += 8 + size + (size % 2);
  }
  const [format, data, wide] = ['fmt ', 'data', 'ds64'].map((id) => chunks.get(id));
  if (!data || !format || format.size < 16)
    return refuse('a WAV file whose header is damaged, big-endian or over 1 MB', cure);
  const field = (at: number): number =>
    at < format.size ? head.readUInt16LE(format.start + at) : 0;
  const coding = field(field(0) === 0xfffe ? 24 : 0);
  const channels = field(2);
  const bits = field(14);
  if (coding !== 1) refuse(`a WAV file of ${coding === 3 ? 'floats' : 'compressed sound'}`, cure);
  if (channels !== 1) refuse(`a WAV file with ${channels} channels`, cure);
  if (bits > 64 || bytesOfWord(given ?? bits) !== bytesOfWord(bits))
    refuse(`a WAV file of ${bits}-bit samples`, 'Leave out --word-bits.');
  const size = wide && wide.size >= 16 ? Number(head.readBigUInt64LE(wide.start + 8)) : data.size;
  // A recorder that writes to a pipe leaves the size at 0, or near its limit.
  const length = size === 0 || (!wide && size >= 0x7fff0000) ? Infinity : size;
  const wordBits = bits > 8 ? 8 * bytesOfWord(bits) : undefined;
  return { kind: 'a WAV header', start: data.start, length, wordBits };
}
