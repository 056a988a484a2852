import { grouped } from '../../../support/sizes.js';
import { Excerpts } from '../excerpts.js';
import { percent, rounded, type Finding } from '../finding.js';
import { arithmeticGenerator } from './arithmetic.js';
import type { GeneratorFamily } from './family.js';
import { linearGenerator } from './linear.js';
import { registerOf } from './register.js';
import { knownGenerator } from './relations.js';

/** Enough for the Mersenne Twister in words of three bytes, and for 128 congruential bits. */
const STRETCH = 2 ** 20 + 2 ** 12;
const LEAST_SPACING = 2 ** 23;
const MOST_STRETCHES = 8;
const FEWEST_BYTES = 512;
/** A known generator needs this many outputs, which may be bits, bytes or the low bytes of words. */
const KNOWN_OUTPUTS = 6500;

/** Looks for bytes that follow from earlier ones, in evenly spaced stretches and in the last. */
export class GeneratorSearch {
  readonly #stretches = new Excerpts(STRETCH, MOST_STRETCHES, LEAST_SPACING);
  /** A ring buffer. */
  readonly #latest = new Uint8Array(STRETCH);
  #bytes = 0;
  /** The whole stretches that were searched in vain, which a later result need not search again. */
  readonly #cleared = new Set<string>();

  /** Only copies bytes, so that it does not slow a device that is being timed. */
  add(bytes: Uint8Array): void {
    this.#stretches.add(bytes);
    this.#bytes += bytes.length;
    const last = bytes.subarray(-STRETCH);
    const place = (this.#bytes - last.length) % STRETCH;
    this.#latest.set(last.subarray(0, STRETCH - place), place);
    this.#latest.set(last.subarray(STRETCH - place));
  }

  /** Raw samples skip the searches that need whole bytes, which smooth signals could mislead. */
  result({ areSamples = false } = {}): Finding | undefined {
    const { joined } = this.#stretches;
    for (let start = 0; start < joined.length; start += STRETCH) {
      const offset = this.#stretches.offsetOf(start);
      const name = `${offset} ${areSamples}`;
      if (this.#cleared.has(name)) continue;
      const where = start === 0 ? 'The bytes' : `By offset ${grouped(offset)}, the bytes`;
      const finding = search(joined.subarray(start, start + STRETCH), where, { areSamples });
      if (finding) return start === 0 ? finding : { ...finding, offset };
      if (start + STRETCH <= joined.length) this.#cleared.add(name);
    }
    // Each rule also holds backwards. Reversed bytes show the very end, and the other bit order.
    const place = this.#bytes % STRETCH;
    const older = this.#latest.subarray(place, this.#bytes < STRETCH ? place : STRETCH);
    const last = Buffer.concat([older, this.#latest.subarray(0, place)]).reverse();
    return search(last, 'The last bytes', { areSamples, isReversed: true });
  }
}

function search(
  bytes: Uint8Array,
  where: string,
  { areSamples = false, isReversed = false },
): Finding | undefined {
  if (bytes.length < FEWEST_BYTES) return undefined;
  const register = areSamples ? undefined : registerOf(bytes);
  let family: GeneratorFamily | undefined;
  if (register) {
    const lagsBits = isReversed ? mirrored(register.taps) : register.taps;
    const stateBits = lagsBits.at(-1)!;
    const name = `a shift register of ${stateBits} bits, with the taps ${lagsBits.join(', ')}`;
    if (register.holds < 1) {
      const strength = rounded(register.holds, 3);
      const message = `${where} are weak noise behind ${name}, whose rule holds for ${percent(strength)} of the bits: the register only hides how little entropy there is, so measure the noise before it.`;
      return { kind: 'generator', message, strength, stateBits, lagsBits };
    }
    family = { name, stateBits, lagsBits };
  }
  if (!areSamples) family ??= arithmeticGenerator(bytes);
  // The first bytes of a short sample have been tried already.
  if (!isReversed || bytes.length > 4 * KNOWN_OUTPUTS) family ??= knownIn(bytes, isReversed);
  family ??= linearGenerator(bytes);
  if (family === undefined) return undefined;
  const { name, stateBits, lagsBits } = family;
  const message = `${where} come from ${name}: they can be predicted, so look for a fake device or a fallback to software, and replace any key made from them.`;
  return {
    kind: 'generator',
    message,
    ...(stateBits && { stateBits }),
    ...(lagsBits && { lagsBits }),
  };
}

/** Tries the known generators on the bytes, on the bytes of words, and on bits in either order. */
function knownIn(all: Uint8Array, isReversed: boolean): GeneratorFamily | undefined {
  const taken = all.subarray(0, 4 * KNOWN_OUTPUTS);
  const bytes = isReversed ? taken.toReversed() : taken;
  const outputs = (count: number, outputAt: (at: number) => number): Uint8Array =>
    new Uint8Array(Math.min(KNOWN_OUTPUTS, count)).map((_, at) => outputAt(at));
  const readings = [
    () => bytes,
    ...[2, 4].map((size) => () => outputs(bytes.length / size, (at) => bytes[size * at]!)),
    ...[0, 7].map(
      (flip) => () => outputs(8 * bytes.length, (at) => (bytes[at >> 3]! >> ((at & 7) ^ flip)) & 1),
    ),
  ];
  for (const read of readings) {
    const family = knownGenerator(read());
    if (family) return family;
  }
  return undefined;
}

/** Returns the taps of the register that gives the same bits in the opposite order. */
function mirrored(taps: number[]): number[] {
  const [degree = 0, ...others] = taps.toReversed();
  return [...others.map((tap) => degree - tap), degree];
}
