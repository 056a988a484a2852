import { GetrndError, usageError } from '../../support/errors.js';
import { encodingOf } from '../encoding.js';
import { quoted, type Choices, type Reading } from '../formats.js';
import type { Chunks, Peeked } from '../head.js';
import { BadText, CutShort, type Plan } from './form.js';
import { isBadValue, isComment, LINE_END } from './lines.js';
import { planOf } from './forms.js';
import { logDecoderFor } from './terminal-log.js';
import { SampleBuffer } from './samples.js';

const LONGEST_LINE = 65_536;
/** Text is decoded in pieces of this size, because V8 maps fresh memory for each larger string. */
const PIECE_BYTES = 65_536;
const MOST_CLOSING_LINES = 20;
const CUT_SHORT = 'the capture seems cut short there, and is read up to the cut';
/** Matches three letters, or two that are not ASCII, as some scripts have words that short. */
const WORD = /\p{L}{3}|[^\P{L}a-zA-Z]{2}/u;

/** Detects the text's form, records it in `reading`, and returns the samples. */
export function readTextSamples(
  name: string,
  { head, isAll, chunks }: Peeked,
  choices: Choices & { warn: (message: string) => void },
  reading: Reading,
): { chunks: Chunks; givesBits: boolean } {
  const encoding = encodingOf(head);
  const text = logDecoderFor(head)(head);
  let plan: Plan;
  try {
    plan = planOf(text, isAll, choices);
  } catch (error) {
    if (!(error instanceof BadText)) throw error;
    throw usageError(`${name} ${error.message}`, error.hint);
  }
  const { format, form, column, start, givesBits = false } = plan;
  const title = text.split(LINE_END, start).find((line) => line.trim() !== '');
  const lines = start === 1 ? 'line 1' : `lines 1 to ${start}`;
  if (title) reading.skipped.push(`${lines}, ${quoted(title.trim())}`);
  Object.assign(reading, { format, form, column, encoding });
  const reader = new LineReader(name, plan, reading, choices.warn);
  return { chunks: reader.read(chunks, logDecoderFor(head)), givesBits };
}

/** Splits text that arrives in pieces into lines, and passes them to a plan. */
class LineReader {
  readonly #samples = new SampleBuffer();
  readonly #scratch = Buffer.allocUnsafe(LONGEST_LINE + PIECE_BYTES + 8);
  #line = 1;
  #unread = '';
  /** The non-hex letters of the first data line. A bad line with the same ones is damaged data, not a remark. */
  #pattern: string | undefined;
  /** A cut line or remarks after the data. They become an error if more data follows. */
  #closing?: { error: GetrndError; text: string; from: number; count: number; isCut: boolean };
  /** The previous line, if its length was unusual. Only the last data line may be. */
  #odd: { line: number; text: string } | undefined;
  #hasWarned = false;

  constructor(
    private readonly name: string,
    private readonly plan: Plan,
    private readonly reading: Reading,
    private readonly warn: (message: string) => void,
  ) {}

  /** Yields the samples before a bad line and only then throws, as -n may need no more. */
  async *read(chunks: Chunks, decode: (bytes: Uint8Array) => string): Chunks {
    for await (const chunk of chunks)
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
        try {
          this.#readLines(this.#unread + decode(chunk.subarray(at, at + PIECE_BYTES)));
        } finally {
          yield* this.#samples.take();
        }
      }
    yield* this.#finish();
  }

  *#finish(): Generator<Uint8Array> {
    // DOS ends a text with Ctrl-Z.
    this.#readLine(this.#unread.replace('\x1a', ''), true);
    try {
      this.plan.finish?.(this.#samples);
    } catch (error) {
      if (!(error instanceof CutShort)) throw this.#located(error);
      this.warn(`${this.name}: ${error.message}; ${CUT_SHORT}`);
    }
    const closing = this.#closing;
    if (closing?.isCut) this.warn(`${closing.error.message}; ${CUT_SHORT}`);
    else if (closing)
      this.reading.skipped.push(`the end from line ${closing.from}, ${quoted(closing.text)}`);
    yield* this.#samples.take();
  }

  #readLines(text: string): void {
    const lineEnd = new RegExp(LINE_END, 'g');
    const ascii = this.plan.skim && this.#scratch.subarray(0, this.#scratch.write(text));
    let at = 0;
    for (;;) {
      const isSettled = this.#pattern !== undefined && !this.#closing && !this.#odd;
      if (ascii?.length === text.length && isSettled) {
        const skimmed = this.plan.skim!(ascii, at, this.#samples);
        at = skimmed.at;
        this.#line += skimmed.lines;
      }
      lineEnd.lastIndex = at;
      const end = lineEnd.exec(text);
      if (end === null) break;
      this.#readLine(text.slice(at, end.index), true);
      this.#line++;
      at = lineEnd.lastIndex;
    }
    this.#unread = text.slice(at);
    if (this.#unread.length <= LONGEST_LINE) return;
    const cut = this.plan.cutAt?.(this.#unread) ?? 0;
    if (this.#unread.length - cut > LONGEST_LINE)
      throw this.#located(new BadText(`${quoted(this.#unread.slice(cut))} goes on for over 64 kB`));
    this.#readLine(this.#unread.slice(0, cut), false);
    this.#unread = this.#unread.slice(cut);
  }

  #readLine(line: string, endsLine: boolean): void {
    if (this.#line <= this.plan.start) return;
    const before = this.#samples.length;
    const pattern = (): string => line.slice(0, 200).replace(/[\P{L}a-fA-F]/gu, '');
    try {
      this.plan.read(line, this.#samples, endsLine);
    } catch (error) {
      const isRemark =
        isComment(line) ||
        /^([-=*_~.#+ ])\1\1[^\p{L}\d]*$/u.test(line) ||
        (line.length < 200 && WORD.test(line) && pattern() !== '' && pattern() !== this.#pattern);
      const isCut = error instanceof CutShort && !isRemark && !this.#closing;
      if (!isCut) this.#samples.length = Math.min(before, this.#samples.length);
      const located = this.#closing?.error ?? this.#located(error);
      const mayEnd = isCut || (isRemark && this.#pattern !== undefined);
      if (!mayEnd || isBadValue(line)) throw located;
      this.#closing ??= { error: located, text: line.trim(), from: this.#line, count: 0, isCut };
      this.#closing.count++;
      if (this.#closing.count > MOST_CLOSING_LINES) throw located;
      return;
    }
    this.#pattern ??= pattern();
    if (!/\w/.test(line)) return;
    if (this.#closing) {
      this.#samples.length = Math.min(before, this.#samples.length);
      throw this.#closing.error;
    }
    if (this.#odd) this.#nameOddLine(this.#odd);
    const isOdd = endsLine && this.plan.isOdd?.(line);
    this.#odd = isOdd ? { line: this.#line, text: line.trim() } : undefined;
  }

  #nameOddLine({ line, text }: { line: number; text: string }): void {
    const start = `${this.name}, line ${line}: ${quoted(text)}`;
    if (/^([A-Z]?[a-z]+|[A-Z]+)$/.test(text) && /[g-z]/i.test(text))
      throw usageError(`${start} is a word among the samples`, 'Mend that line.');
    if (!this.#hasWarned)
      this.warn(`${start} is not as long as the other lines; samples may be missing or foreign`);
    this.#hasWarned = true;
  }

  #located(error: unknown): GetrndError {
    if (!(error instanceof BadText)) throw error;
    const hint =
      error.hint ??
      `It was read as ${this.plan.form}. Mend that line, or choose another --input-format.`;
    return usageError(`${this.name}, line ${this.#line}: ${error.message}`, hint);
  }
}
