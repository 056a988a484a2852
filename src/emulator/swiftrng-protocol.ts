import { keystream, type Bias } from './noise.js';
import { DONE, padded, words, type Protocol, type Response } from './protocol.js';
import type { EmulatorSettings } from './settings.js';

const REPLY_LENGTH = 16_000;

export class SwiftRngProtocol implements Protocol {
  readonly #histogramNoise: (length: number) => Buffer;
  readonly #version: number;
  #profile: number;

  constructor(
    private readonly settings: EmulatorSettings,
    private readonly serial: string,
  ) {
    this.#histogramNoise = keystream(settings.seed, 'histogram');
    this.#version = Number(settings.firmware.slice(1));
    this.#profile = settings.profile;
  }

  receive(byte: number): Response | undefined {
    const { model, firmware } = this.settings;
    const version = this.#version;
    const letter = String.fromCharCode(byte);
    switch (letter) {
      case 'm':
        return padded(model.name, 8);
      case 'v':
        return padded(firmware, 4);
      case 's':
        return padded(this.serial, 15);
      case 'x':
        return this.#noise(version >= 2 ? 'none' : version >= 1.2 ? 'slight' : 'visible');
      case '<':
      case '>':
        return version >= 1.2 ? this.#noise('none') : undefined;
      case 'f':
        return version >= 1.2 ? words([...this.#histogram(), ...this.#histogram()]) : undefined;
      case 'd':
        return version >= 2 ? DONE : undefined;
      default:
        if (!/\d/.test(letter) || model.name !== 'SwiftRNG') return undefined;
        this.#profile = Number(letter);
        return DONE;
    }
  }

  #noise(bias: Bias): Response {
    // Assumed: each profile adds a tenth of the full rate.
    const bitsPerSecond = (this.settings.model.bitsPerSecond * (this.#profile + 1)) / 10;
    return { kind: 'noise', length: REPLY_LENGTH, bias, bitsPerSecond };
  }

  #histogram(): Uint16Array {
    const bins = new Uint16Array(256);
    for (const byte of this.#histogramNoise(REPLY_LENGTH)) bins[byte]!++;
    return bins;
  }
}
