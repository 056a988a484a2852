import { createCipheriv, createHash } from 'node:crypto';

// Random bytes with one flaw, for the tests and for bench/sharpness.ts. Bits are most significant
// first. A strength is a mean or a correlation of the bits taken as −1 and 1, unless it says otherwise.

/** Seeded noise. */
export class Dice {
  readonly #cipher;
  #spare: Buffer = Buffer.alloc(0);
  #used = 0;

  constructor(seed: string | number) {
    const key = createHash('sha256').update(String(seed)).digest();
    this.#cipher = createCipheriv('aes-256-ctr', key, Buffer.alloc(16));
  }

  bytes(length: number): Buffer {
    return this.#cipher.update(Buffer.alloc(length));
  }

  /** Returns a number between 0 and 1. */
  share(): number {
    if (this.#used === this.#spare.length) {
      this.#spare = this.bytes(4096);
      this.#used = 0;
    }
    this.#used += 4;
    return (this.#spare.readUInt32LE(this.#used - 4) + 0.5) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.share() * limit);
  }

  /** Returns a Gaussian number with a mean of 0 and a variance of 1. */
  gaussian(): number {
    return Math.sqrt(-2 * Math.log(this.share())) * Math.cos(2 * Math.PI * this.share());
  }

  /** Visits each number under `limit` with the given chance. */
  some(limit: number, chance: number, visit: (at: number) => void): void {
    const gap = (): number => Math.floor(Math.log(this.share()) / Math.log1p(-Math.min(1, chance)));
    for (let at = gap(); at < limit; at += 1 + gap()) visit(at);
  }
}

/** Changes sound bytes in place. */
export type Flaw = (bytes: Buffer, dice: Dice) => void;

export function flawed(flaw: Flaw, length: number, seed: string | number = 0): Buffer {
  const dice = new Dice(seed);
  const bytes = dice.bytes(length);
  flaw(bytes, dice);
  return bytes;
}

export const bitAt = (bytes: Buffer, at: number): number => (bytes[at >> 3]! >> (~at & 7)) & 1;

export function setBit(bytes: Buffer, at: number, bit: number | boolean): void {
  bytes[at >> 3]! ^= (bitAt(bytes, at) ^ Number(bit)) << (~at & 7);
}

/** Each bit becomes a copy of the one that `sourceOf` names, with the chance `strength`. */
const copying =
  (strength: number, sourceOf: (at: number, dice: Dice) => number): Flaw =>
  (bytes, dice) =>
    dice.some(8 * bytes.length, strength, (at) => {
      const source = sourceOf(at, dice);
      if (source >= 0) setBit(bytes, at, bitAt(bytes, source));
    });

/** The bits' mean follows a curve that stays within ±`peak`. */
export const shaped =
  (peak: number, meanAt: (at: number) => number): Flaw =>
  (bytes, dice) =>
    dice.some(8 * bytes.length, peak, (at) =>
      setBit(bytes, at, 2 * dice.share() < 1 + meanAt(at) / peak),
    );

export const bias = (strength: number): Flaw => shaped(strength, () => strength);

export const lag = (bits: number, strength: number): Flaw => copying(strength, (at) => at - bits);

/** A word's count of ones correlates with that of the word before. */
export const droop = (width: number, strength: number): Flaw =>
  copying(strength, (at, dice) => at - (at % width) - width + dice.below(width));

/** Two channels give 16-bit words in turn, and the second leans towards the first. */
export const crosstalk = (strength: number): Flaw =>
  copying(strength, (at) => (at % 32 < 16 ? -1 : at - 16));

export const place =
  (bit: number, width: number, strength: number): Flaw =>
  (bytes, dice) =>
    dice.some(Math.floor((8 * bytes.length) / width), strength, (word) =>
      setBit(bytes, word * width + bit, 1),
    );

export const tone =
  (period: number, strength: number): Flaw =>
  (bytes, dice) => {
    const phase = dice.share();
    shaped(strength, (at) => strength * Math.sin(2 * Math.PI * (at / period + phase)))(bytes, dice);
  };

/** The mean wanders through 32 knots. The strength is its root mean square. */
export const drift =
  (strength: number): Flaw =>
  (bytes, dice) => {
    const knots = Array.from({ length: 32 }, () => dice.share() + dice.share() + dice.share());
    const curve = Array.from({ length: 31 * 64 }, (_, at) => {
      const along = (at % 64) / 64;
      return knots[at >> 6]! * (1 - along) + knots[(at >> 6) + 1]! * along;
    });
    const mean = curve.reduce((sum, value) => sum + value) / curve.length;
    const variance = curve.reduce((sum, value) => sum + (value - mean) ** 2, 0) / curve.length;
    const means = curve.map((value) => ((value - mean) * strength) / Math.sqrt(variance));
    const meanAt = (at: number): number =>
      means[Math.floor((at * means.length) / 8 / bytes.length)]!;
    shaped(Math.max(...means.map(Math.abs)), meanAt)(bytes, dice);
  };

/** The bits from `start` on are 1 with the chance `share`. */
export const burst =
  (start: number, bits: number, share = 0.75): Flaw =>
  (bytes, dice) => {
    for (let at = start; at < start + bits; at++) setBit(bytes, at, dice.share() < share);
  };

/** Eight bursts, of 75% zeros and 75% ones in turn. */
export const bursts =
  (bits: number): Flaw =>
  (bytes, dice) => {
    for (let count = 0; count < 8; count++)
      burst(dice.below(8 * bytes.length - bits), bits, count % 2 ? 0.75 : 0.25)(bytes, dice);
  };

/** One block comes again, `distance` bits after its start. */
export const repeat =
  (bits: number, distance: number): Flaw =>
  (bytes, dice) => {
    const start = dice.below(8 * bytes.length - distance - bits);
    for (let at = start; at < start + bits; at++) setBit(bytes, at + distance, bitAt(bytes, at));
  };

/** Von Neumann's correction of bits that correlate by `strength` with their neighbours. */
export const neumann = (strength: number): Flaw => {
  // After a kept pair, the next bit leans towards the pair's second, which is the opposite of its
  // output. Each dropped pair passes that on by the factor `strength`.
  const kept = (1 - strength) / 2;
  const correlation = (strength * kept) / (1 - strength * (1 - kept));
  return (bytes, dice) =>
    dice.some(8 * bytes.length - 1, correlation, (at) => setBit(bytes, at + 1, !bitAt(bytes, at)));
};

/** A shift register, of whose bits noise flips one in `bitsAFlip`. */
export const register =
  (taps: number[], bitsAFlip = Infinity): Flaw =>
  (bytes, dice) => {
    // A rule that holds for bits also holds for whole bytes, with the same taps.
    const degree = Math.max(...taps);
    for (let at = degree; at < 8 * degree; at++)
      setBit(
        bytes,
        at,
        taps.reduce((bit, tap) => bit ^ bitAt(bytes, at - tap), 0),
      );
    for (let at = degree; at < bytes.length; at++)
      bytes[at] = taps.reduce((byte, tap) => byte ^ bytes[at - tap]!, 0);
    if (bitsAFlip < Infinity)
      dice.some(8 * bytes.length, 1 / bitsAFlip, (at) => setBit(bytes, at, !bitAt(bytes, at)));
  };

/** Fills the bytes with the low `size` bytes of each of a generator's words, the lowest first. */
const words =
  (size: number, start: (dice: Dice) => () => number | bigint): Flaw =>
  (bytes, dice) => {
    const next = start(dice);
    const word = Buffer.alloc(8);
    for (let at = 0; at < bytes.length; at += size) {
      word.writeBigUInt64LE(BigInt.asUintN(64, BigInt(next())));
      for (let byte = 0; byte < size && at + byte < bytes.length; byte++)
        bytes[at + byte] = word[byte]!;
    }
  };

const seedOf = (dice: Dice): bigint => dice.bytes(8).readBigUInt64LE() | 1n;
const low64 = (value: bigint): bigint => BigInt.asUintN(64, value);

export const congruential = (
  { times, plus, modulus }: Record<'times' | 'plus' | 'modulus', bigint>,
  droppedBits: number,
  size: number,
): Flaw =>
  words(size, (dice) => {
    let state = seedOf(dice);
    return () => {
      state = (state * times + plus) % modulus;
      return state >> BigInt(droppedBits);
    };
  });

export const LCG32 = { times: 1_664_525n, plus: 1_013_904_223n, modulus: 2n ** 32n };
export const LCG48 = { times: 0x5deece66dn, plus: 11n, modulus: 2n ** 48n };
export const LCG64 = { times: 6_364_136_223_846_793_005n, plus: 1n, modulus: 2n ** 64n };
export const ARDUINO = { times: 16_807n, plus: 0n, modulus: 2n ** 31n - 1n };
export const MINSTD = { times: 48_271n, plus: 0n, modulus: 2n ** 31n - 1n };

/** With a multiplier, this is xorshift64*. */
export const xorshift64 = (multiplier = 1n): Flaw =>
  words(8, (dice) => {
    let state = seedOf(dice);
    return () => {
      state ^= low64(state << 13n);
      state ^= state >> 7n;
      state ^= low64(state << 17n);
      return state * multiplier;
    };
  });

/** `Math.random() * 256` in V8: the top bytes of xorshift128, each 64 in reverse order. */
export const mathRandom = (): Flaw =>
  words(1, (dice) => {
    let [older, newer] = [seedOf(dice), seedOf(dice)];
    const cache: bigint[] = [];
    return () => {
      for (let count = cache.length > 0 ? 0 : 64; count > 0; count--) {
        const mixed = older ^ low64(older << 23n);
        [older, newer] = [newer, mixed ^ (mixed >> 17n) ^ newer ^ (newer >> 26n)];
        cache.push(older >> 56n);
      }
      return cache.pop()!;
    };
  });

/** MT19937, giving `size` bytes of each word. */
export const twister = (size = 4): Flaw =>
  words(size, (dice) => {
    const state = Uint32Array.from({ length: 624 }, () => dice.below(2 ** 32));
    let at = 623;
    return () => {
      at = (at + 1) % 624;
      const joined = (state[at]! & 0x80000000) | (state[(at + 1) % 624]! & 0x7fffffff);
      state[at] = state[(at + 397) % 624]! ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0);
      let word = state[at]!;
      word ^= word >>> 11;
      word ^= (word << 7) & 0x9d2c5680;
      word ^= (word << 15) & 0xefc60000;
      return word ^ (word >>> 18);
    };
  });

/** The additive generator of glibc's rand, giving `size` bytes of each word. */
export const additive = (size: number): Flaw =>
  words(size, (dice) => {
    const state = Uint32Array.from({ length: 31 }, () => dice.below(2 ** 32));
    let at = 0;
    return () => {
      at = (at + 1) % 31;
      state[at]! += state[(at + 28) % 31]!;
      return state[at]! >>> 1;
    };
  });
