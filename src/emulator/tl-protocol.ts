import { keystream, type Bias } from './noise.js';
import {
  DONE,
  padded,
  words,
  type Protocol,
  type Response,
  type ProtocolContext,
} from './protocol.js';
import { TlConsole } from './tl-console.js';

const LONGEST_GAP_MS = 90;
const KBITS_BY_PROFILE = [NaN, 616, 1080, 1460, 1700, 2000];
const MAX_PERMUTATION = 12_000;

/** Rates are at profile 5. The spec gives none for SHA-256, which borrows SHA-1's. */
const DOWNLOADS: Record<string, { most: number; kbits: number; bias: Bias }> = {
  x: { most: 50_000, kbits: 2000, bias: 'slight' },
  r: { most: 65_535, kbits: 2000, bias: 'strong' },
  1: { most: 65_535, kbits: 830, bias: 'none' },
  2: { most: 65_535, kbits: 830, bias: 'none' },
  3: { most: 65_535, kbits: 872, bias: 'none' },
  h: { most: 65_535, kbits: 432, bias: 'none' },
};

export class TlProtocol implements Protocol {
  readonly #shuffleNoise: (length: number) => Buffer;
  #command: number[] = [];
  #lastByteMs = 0;
  readonly #console: TlConsole;

  constructor(private readonly context: ProtocolContext) {
    this.#shuffleNoise = keystream(context.settings.seed, 'shuffle');
    this.#console = new TlConsole(context);
  }

  receive(byte: number, nowMs: number): Response | undefined {
    if (this.#console.isOpen) {
      this.#console.receive(String.fromCharCode(byte));
      return undefined;
    }
    if (nowMs - this.#lastByteMs > LONGEST_GAP_MS) this.#command = [];
    this.#lastByteMs = nowMs;
    this.#command.push(byte);
    const [code, low = 0, high = 0] = this.#command;
    const letter = String.fromCharCode(code!);
    const length = letter in DOWNLOADS || letter === 'l' ? 3 : letter === 'w' ? 2 : 1;
    if (this.#command.length < length) return undefined;
    this.#command = [];
    return this.#run(letter, low + 256 * high);
  }

  stop(): void {
    this.#console.close();
  }

  #run(letter: string, argument: number): Response | undefined {
    const { model, serial, firmware, profile } = this.context.settings;
    const download = DOWNLOADS[letter];
    if (download !== undefined) {
      if (argument < 1 || argument > download.most) return undefined;
      const bitsPerSecond = (1000 * download.kbits * KBITS_BY_PROFILE[profile]!) / 2000;
      return { kind: 'noise', length: argument, bias: download.bias, bitsPerSecond };
    }
    switch (letter) {
      case 'm':
        return padded(model.name, 6);
      case 'v':
        return padded(firmware, 3);
      case 's':
        return padded(serial, 30);
      case 'p':
        return padded(String(profile), 1);
      case 'w':
        // A stored profile waits for a power cycle, which for an emulator never comes.
        return argument >= 1 && argument <= 5 ? DONE : undefined;
      case 'l':
        return argument >= 1 && argument <= MAX_PERMUTATION ? this.#shuffle(argument) : undefined;
      case 'u':
        this.#console.open();
        return undefined;
      default:
        return undefined;
    }
  }

  #shuffle(count: number): Response {
    const noise = this.#shuffleNoise(6 * count);
    const key = (number: number): number => noise.readUIntLE(6 * (number - 1), 6);
    const numbers = Array.from({ length: count }, (_, index) => index + 1);
    numbers.sort((a, b) => key(a) - key(b));
    if (this.context.hasFault('bad-shuffle')) numbers[0] = numbers[1] ?? 0;
    return words(numbers);
  }
}
