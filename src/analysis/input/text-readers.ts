import type { TextFormat } from './formats.js';

/** Thrown with what is wrong; the caller adds where. */
export class BadText extends Error {}

/** Turns one word, a stretch between two separators, into samples. */
interface WordReader {
  separators: RegExp;
  /** A word may be cut at any multiple of this, so one endless line needs no endless memory. */
  unit: number;
  read(word: string, endsLine: boolean): Uint8Array;
  /** Refuses a line whose words would read well, but are not all samples. */
  checkLine?(words: string[], line: number): void;
  finish?(): Uint8Array;
}

const NOTHING = new Uint8Array(0);
const LIST_SEPARATORS = /[\s,;"]+/;
/** Its spare bits are zeros. A line of one long, wrapped text looks so at most one time in four. */
const UNPADDED_TOKEN = /^([^=]{4})*([^=][AQgw]|[^=]{2}[AEIMQUYcgkosw048])$/;
const TOKEN_LINES = 24;

function refuse(word: string, problem: string): never {
  throw new BadText(`"${word.length > 24 ? `${word.slice(0, 24)}…` : word}" ${problem}`);
}

function only(word: string, stranger: RegExp, what: string): string {
  const at = word.search(stranger);
  return at < 0 ? word : refuse(word.slice(Math.max(0, at - 8)), `is not ${what}`);
}

function refuseOffsets([first = '', second = first]: string[], line: number): void {
  if (line === 1 && /^0{4,}:?$/.test(first) && second.length !== first.length)
    refuse(first, 'is the offset in a dump; make one without offsets, as od -An -v -tx1 does');
}

function hex(): WordReader {
  let nibble = '';
  return {
    separators: LIST_SEPARATORS,
    unit: 2,
    checkLine: refuseOffsets,
    read(word, endsLine) {
      const bare = /^([\da-f]{2}[:-])+([\da-f]{2})?$/i.test(word)
        ? word.replace(/[:-]/g, '')
        : word.replace(/^0x(?=.$)/i, '0').replace(/^0x/i, '');
      const digits = nibble + only(bare, /[^\da-f]/i, 'hex');
      // Only the wrapping of a long line may part the two digits of a byte.
      if (digits.length % 2 === 1 && !(endsLine && bare.length > 16))
        refuse(word, 'has an odd number of hex digits');
      nibble = digits.slice(digits.length & ~1);
      return Buffer.from(digits, 'hex');
    },
    finish: () => (nibble === '' ? NOTHING : refuse(nibble, 'is half a byte')),
  };
}

function base64(): WordReader {
  let rest = '';
  let tokenLines = 0;
  const decode = (text: string): Buffer =>
    text.replace(/=+$/, '').length % 4 === 1
      ? refuse(text.slice(-8), 'ends in the middle of a byte')
      : Buffer.from(text, 'base64');
  return {
    separators: /\s+/,
    unit: 4,
    checkLine(words) {
      const [first] = words;
      if (first === undefined) return;
      if (/^-----(BEGIN|END)$/.test(first)) refuse(words.join(' '), 'is PEM armour, not samples');
      tokenLines = UNPADDED_TOKEN.test(first) ? tokenLines + 1 : 0;
      if (tokenLines === TOKEN_LINES)
        refuse(first, 'lacks its = padding, as the lines before it do; pad each line');
    },
    read(word) {
      const text = rest + only(word, /[^\w+/=-]/, 'base64');
      rest = text.slice(text.length & ~3);
      // Padding may come midway, where two texts have been joined.
      return Buffer.concat(
        text
          .slice(0, text.length & ~3)
          .split(/(?<==)(?!=)/)
          .map(decode),
      );
    },
    finish: () => decode(rest),
  };
}

function decimal(): WordReader {
  return {
    separators: LIST_SEPARATORS,
    unit: 1,
    checkLine: refuseOffsets,
    read: (word) =>
      /^\+?\d+(\.0+)?$/.test(word) && Number(word) <= 255
        ? Uint8Array.of(Number(word))
        : refuse(word, 'is not a whole number from 0 to 255'),
  };
}

function bits(): WordReader {
  return {
    separators: LIST_SEPARATORS,
    unit: 1,
    read: (word) => Buffer.from(only(word, /[^01]/, '0 or 1'), 'latin1').map((code) => code & 1),
  };
}

const READERS: Record<TextFormat, () => WordReader> = { hex, base64, decimal, bits };
const LONGEST_WORD = 65_536;

/** Reads a text in any pieces, with any line ends. */
export class TextReader {
  /** The line that is being read, from 1. */
  line = 1;
  readonly #reader: WordReader;
  #unread = '';

  constructor(format: TextFormat) {
    this.#reader = READERS[format]();
  }

  push(text: string): Uint8Array {
    // A last CR stays unread, since its LF may be yet to come.
    const lines = (this.#unread + text).split(/\r\n|\n|\r(?!$)/);
    let last = lines.pop()!;
    const parts = lines.flatMap((line) => {
      const samples = this.#readWords(line, true);
      this.line++;
      return samples;
    });
    if (last.length > LONGEST_WORD) {
      const word = last.slice(0, -1).split(this.#reader.separators).at(-1)!.length + 1;
      const kept = word > LONGEST_WORD ? 16 + (word % this.#reader.unit) : word;
      parts.push(Buffer.concat(this.#readWords(last.slice(0, -kept), false)));
      last = last.slice(-kept);
    }
    this.#unread = last;
    return Buffer.concat(parts);
  }

  finish(): Uint8Array {
    return Buffer.concat([
      ...this.#readWords(this.#unread, true),
      this.#reader.finish?.() ?? NOTHING,
    ]);
  }

  #readWords(text: string, endsLine: boolean): Uint8Array[] {
    const words = text.split(this.#reader.separators).filter((word) => word !== '');
    if (endsLine) this.#reader.checkLine?.(words, this.line);
    return words.map((word, at) => this.#reader.read(word, endsLine && at === words.length - 1));
  }
}
