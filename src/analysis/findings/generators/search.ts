import { grouped } from '../../../support/sizes.js';
import type { Finding } from '../finding.js';
import { arithmeticGenerator } from './arithmetic.js';
import { linearGenerator } from './linear.js';
import { registerOf } from './register.js';

/** Enough for the Mersenne Twister in words of three bytes, and for 128 congruential bits. */
const STRETCH = 2 ** 20 + 2 ** 12;
const LEAST_SPACING = 2 ** 23;
const MOST_STRETCHES = 8;
const FEWEST_BYTES = 512;

/** Looks for bytes that follow from earlier ones, in evenly spaced stretches and in the last. */
export class GeneratorSearch {
  #stretches: Uint8Array[] = [];
  #spares: Uint8Array[] = [];
  #spacing = LEAST_SPACING;
  /** A ring buffer. */
  readonly #latest = new Uint8Array(STRETCH);
  #bytes = 0;

  /** Only copies bytes, so that it does not slow a device that is being timed. */
  add(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      if (this.#bytes === MOST_STRETCHES * this.#spacing) {
        this.#spares = this.#stretches.filter((_, index) => index % 2 === 1);
        this.#stretches = this.#stretches.filter((_, index) => index % 2 === 0);
        this.#spacing *= 2;
      }
      const place = this.#bytes % this.#spacing;
      const ringPlace = this.#bytes % STRETCH;
      const room = Math.min(this.#spacing - place, STRETCH - ringPlace);
      const part = bytes.subarray(at, at + room);
      if (place === 0) this.#stretches.push(this.#spares.pop() ?? new Uint8Array(STRETCH));
      if (place < STRETCH) this.#stretches.at(-1)!.set(part.subarray(0, STRETCH - place), place);
      this.#latest.set(part, ringPlace);
      this.#bytes += part.length;
      at += part.length;
    }
  }

  finish(): Finding | undefined {
    for (const [index, stretch] of this.#stretches.entries()) {
      const offset = index * this.#spacing;
      const where = index === 0 ? 'The bytes' : `By offset ${grouped(offset)}, the bytes`;
      const finding = search(stretch.subarray(0, this.#bytes - offset), where);
      if (finding) return finding;
    }
    // Each rule also holds backwards. Reversed bytes show the very end, and the other bit order.
    const place = this.#bytes % STRETCH;
    const last = Buffer.concat([this.#latest.subarray(place), this.#latest.subarray(0, place)]);
    return search(last.reverse().subarray(0, this.#bytes), 'The last bytes', true);
  }
}

function search(bytes: Uint8Array, where: string, isReversed = false): Finding | undefined {
  if (bytes.length < FEWEST_BYTES) return undefined;
  const register = registerOf(bytes);
  const degree = register?.taps.at(-1) ?? 0;
  const taps = (isReversed ? mirrored(register?.taps ?? []) : register?.taps)?.join(', ');
  const shiftRegister = register && `a shift register of ${degree} bits, with the taps ${taps}`;
  if (register && register.holds < 1) {
    const message = `${where} are weak noise behind ${shiftRegister}, whose rule holds for ${(100 * register.holds).toFixed(1)}% of the bits: the register only hides how little entropy there is, and hashing adds none, so measure the noise before it.`;
    return { kind: 'generator', message };
  }
  const generator = shiftRegister ?? arithmeticGenerator(bytes) ?? linearGenerator(bytes);
  if (generator === undefined) return undefined;
  const message = `${where} come from ${generator}: they can be predicted and no hashing cures that, so look for a fake device or a fallback to software, and replace any key made from them.`;
  return { kind: 'generator', message };
}

/** Returns the taps of the register that gives the same bits in the opposite order. */
function mirrored(taps: number[]): number[] {
  const [degree = 0, ...others] = taps.toReversed();
  return [...others.map((tap) => degree - tap), degree];
}
