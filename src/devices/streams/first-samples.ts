import type { TextFormat } from '../../formats/formats.js';
import { SHORTEST_REPLY } from '../../entropy/health/check.js';
import { repetitionCutoff } from '../../entropy/health/cutoffs.js';
import { grouped } from '../../support/sizes.js';
import { wipe } from '../../support/wipe.js';
import type { StreamFormat } from './format.js';
import { textDecoder } from './text.js';

/** The strictest formats come first and win a tie, since hex, for example, also parses decimal digits. */
const TEXT_FORMS: [TextFormat, number?][] = [
  ['bits'],
  ['decimal'],
  ['decimal', 16],
  ['decimal', 32],
  ['hex'],
  ['hex', 16],
  ['hex', 32],
  ['base64'],
];
/** A bit is rare if it takes one of its values in less than this share of the samples. */
const RARE = 0.01;
/** Fewer samples say too little about their bits or their form. */
const FEWEST_SAMPLES = 256;

/** Looks at how a stream of unknown kind begins, to tell its owner which flag it may need. */
export class FirstSamples {
  readonly #samples = Buffer.alloc(SHORTEST_REPLY);
  #count = 0;
  /** The length of the run of equal samples with which the stream began. */
  #leadingRun = 0;

  constructor(
    private readonly format: StreamFormat,
    private readonly minEntropy: number,
  ) {}

  get areEnough(): boolean {
    return this.#count >= FEWEST_SAMPLES;
  }

  add(samples: Uint8Array): void {
    if (this.#count < SHORTEST_REPLY)
      this.#samples.set(samples.subarray(0, SHORTEST_REPLY - this.#count), this.#count);
    if (this.#leadingRun === this.#count) {
      const end = samples.findIndex((sample) => sample !== this.#samples[0]);
      this.#leadingRun += end < 0 ? samples.length : end;
    }
    this.#count += samples.length;
  }

  /** Returns the flag that the stream seems to lack, in a sentence. */
  advice(): string | undefined {
    const { skip = 0 } = this.format;
    const ofText = this.adviceOnFormat();
    if (ofText || this.#leadingRun < repetitionCutoff(this.minEntropy, 2 ** -30)) return ofText;
    const least = grouped(skip + this.#leadingRun);
    return `It begins with one value. If it is warming up, give --skip a count above ${least}; if not, do not use it.`;
  }

  /** Returns the format to try, in a sentence, if text is being read as bytes. */
  adviceOnFormat(): string | undefined {
    const { inputFormat = 'bin' } = this.format;
    return inputFormat === 'bin' ? adviceOnText(this.#laterHalf) : undefined;
  }

  /** Names the bits that hardly vary, in a sentence. */
  remarkOnBits(): string | undefined {
    const samples = this.#laterHalf;
    const rareBits = [0, 1, 2, 3, 4, 5, 6, 7].filter((bit) => {
      const ones = samples.reduce((sum, sample) => sum + ((sample >> bit) & 1), 0);
      return Math.min(ones, samples.length - ones) < RARE * samples.length;
    });
    if (rareBits.length === 0) return undefined;
    const bits =
      rareBits.length === 1 ? `Bit ${rareBits[0]} is` : `Bits ${rareBits.join(', ')} are`;
    return `${bits} rare or constant from the start. That is taken to be its nature, and the claim judges the rest.`;
  }

  wipe(): void {
    wipe(this.#samples);
  }

  /** Leaves out a banner, and the garbage that a board sends while it boots. */
  get #laterHalf(): Buffer {
    const end = Math.min(this.#count, SHORTEST_REPLY);
    return this.#samples.subarray(end >> 1, end);
  }
}

function adviceOnText(bytes: Buffer): string | undefined {
  const isText = (byte: number): boolean =>
    (byte >= 32 && byte < 127) || [9, 10, 13].includes(byte);
  if (!bytes.every(isText) || !bytes.some((byte) => byte > 32 && byte !== bytes[0]))
    return undefined;
  const fits = TEXT_FORMS.map(([format, wordBits]) => {
    let balance = 0;
    const decode = textDecoder(format, wordBits, (doesFit) => {
      balance += doesFit ? 1 : -1;
    });
    wipe(decode(new Uint8Array(bytes))!);
    return balance;
  });
  const best = Math.max(...fits);
  const [format, wordBits] = TEXT_FORMS[fits.indexOf(best)]!;
  const hasLines = bytes.includes('\n') || bytes.includes('\r');
  // Binary samples with a narrow range may all happen to be letters.
  if (!hasLines && (best <= 0 || format === 'base64')) return undefined;
  const flags = `--input-format ${format}${wordBits ? ` --word-bits ${wordBits}` : ''}`;
  const cure =
    best > 0 ? `add ${flags}` : 'print the samples with no labels, and add --input-format';
  return `Its bytes look like text. If so, ${cure}.`;
}
