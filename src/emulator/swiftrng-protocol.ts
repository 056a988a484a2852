import { keystream, type Bias } from './noise.js';
import {
  DONE,
  padded,
  words,
  type Protocol,
  type Response,
  type ProtocolContext,
} from './protocol.js';

const REPLY_LENGTH = 16_000;

export class SwiftRngProtocol implements Protocol {
  readonly #histogramNoise: (length: number) => Buffer;
  #profile: number;

  constructor(private readonly context: ProtocolContext) {
    const { settings } = context;
    this.#histogramNoise = keystream(settings.seed, 'histogram');
    this.#profile = settings.profile;
  }

  receive(byte: number): Response | undefined {
    const { model, serial, firmware } = this.context.settings;
    const version = Number(firmware.slice(1));
    const dead = [this.context.hasFault('dead-noise1'), this.context.hasFault('dead-noise2')];
    const letter = String.fromCharCode(byte);
    switch (letter) {
      case 'm':
        return padded(model.name, 8);
      case 'v':
        return padded(firmware, 4);
      case 's':
        return padded(serial, 15);
      case 'x':
        return this.#noise(version >= 2 ? 'none' : version >= 1.2 ? 'slight' : 'visible');
      case '<':
      case '>':
        return version >= 1.2 ? this.#noise('none', dead[letter === '<' ? 0 : 1]) : undefined;
      case 'f':
        return version >= 1.2 ? words(dead.flatMap((is) => this.#histogram(is))) : undefined;
      case 'd':
        return version >= 2 ? { ...DONE, failed: dead.includes(true) } : undefined;
      default:
        if (!/\d/.test(letter) || model.name !== 'SwiftRNG') return undefined;
        this.#profile = Number(letter);
        return DONE;
    }
  }

  #noise(bias: Bias, dead?: boolean): Response {
    // Assumed: each profile adds a tenth of the full rate.
    const bitsPerSecond = (this.context.settings.model.bitsPerSecond * (this.#profile + 1)) / 10;
    return { kind: 'noise', length: REPLY_LENGTH, bias, bitsPerSecond, dead };
  }

  #histogram(dead: boolean): number[] {
    const bins = new Array<number>(256).fill(0);
    for (const byte of this.#histogramNoise(REPLY_LENGTH)) bins[dead ? 0 : byte]!++;
    return bins;
  }
}
