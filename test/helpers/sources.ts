import { createCipheriv, createHash } from 'node:crypto';

/** The next byte, from 32 even bits, the earlier bytes and the byte's place. */
type Rule = (dice: number, back: (places: number) => number, at: number) => number;

export function evenBytes(seed: string) {
  const key = createHash('sha256').update(seed).digest();
  const cipher = createCipheriv('aes-256-ctr', key, Buffer.alloc(16));
  return (count: number) => cipher.update(Buffer.alloc(count));
}

/** Gives the source's next bytes at each call. It owes nothing to the emulator. */
export function sourceOf(rule: Rule, seed: string) {
  const even = evenBytes(seed);
  const past = even(65_536);
  let at = 0;
  const back = (places: number) => past[(at - places) & 0xffff];
  return (count: number) => {
    const dice = new Uint32Array(even(4 * count).buffer, 0, count);
    const bytes = Buffer.alloc(count);
    for (let index = 0; index < count; index++, at++) {
      bytes[index] = past[at & 0xffff] = rule(dice[index], back, at);
    }
    return bytes;
  };
}

/** A byte that `guess` gets right with a chance of exactly 2^−bits, and that is otherwise even. */
export function guessable(bits: number, guess: (back: Parameters<Rule>[1]) => number): Rule {
  const hits = 2 ** (32 - bits);
  return (dice, back) => guess(back) + (dice < hits ? 0 : 1 + (dice % 255));
}

const scatter = (byte: number) => (byte * 167 + 13) & 255;

/** One for each kind of predictor that guesses every byte, at exactly `bits`. */
export const shapesAt = (bits: number): Record<string, Rule> => ({
  'few values': (dice) => scatter(dice % Math.round(2 ** bits)),
  'one likely value': guessable(bits, () => 0x42),
  'a sticky byte': guessable(bits, (back) => back(1)),
  'an echo from 64 back': guessable(bits, (back) => back(64)),
  'an echo of the last reply': guessable(bits, (back) => back(16_000)),
  'a drift': (dice, back) => back(1) + 1 + (dice % Math.round(2 ** bits)),
  'a Markov chain': (dice, back) => scatter(back(1)) + 3 * (dice % Math.round(2 ** bits)),
});

/** The same for the predictors that must learn first, or that sample. */
export const subtleShapesAt = (bits: number): Record<string, Rule> => ({
  'a likely step': guessable(bits, (back) => back(1) + 77),
  'a likely line': guessable(bits, (back) => 2 * back(1) - back(2)),
  'a likely successor': guessable(bits, (back) => scatter(back(1))),
  'a likely curve': guessable(bits, (back) => 3 * back(1) - 3 * back(2) + back(3)),
  'a far echo': guessable(bits, (back) => back(3001)),
  'a chain of order 2': (dice, back) =>
    (scatter(back(1)) ^ back(2)) + (dice % Math.round(2 ** bits)),
});

/** For the predictor that tries one lag a reply, and so does not find a loss of half a bit. */
export const chainsAt = (bits: number): Record<string, Rule> => ({
  'five chains in turn': (dice, back) => scatter(back(5)) + 3 * (dice % Math.round(2 ** bits)),
});

const bell = (dice: number) =>
  ((dice & 255) + ((dice >> 8) & 255) + ((dice >> 16) & 255) + (dice >>> 24) - 510) / 148;
const wave = (at: number, size: number, period: number) =>
  Math.floor(size * Math.sin((2 * Math.PI * at) / period));

/** Ways for a circuit to fail that the emulator does not know. Each leaves under 6 bits. */
export const DYING_CIRCUITS: Record<string, Rule> = {
  'loud hum': (dice, _, at) => wave(at, 30_000, 1234.567) + (dice & 3),
  'a fast oscillation': (dice, _, at) => wave(at, 3000, 7.7319) + (dice & 1),
  'noisy hum': (dice, _, at) => wave(at, 3000, 217.391) + (dice & 15),
  'two tones': (dice, _, at) => wave(at, 900, 91.3) + wave(at, 2000, 433.7) + (dice & 3),
  'two loud tones': (dice, _, at) => wave(at, 30_000, 217.4) + wave(at, 10_000, 69.9) + (dice & 1),
  'overlapping samples on three channels': (dice, back) => (back(3) << 4) | (dice & 15),
  'eight drifts in turn': (dice, back) => back(8) + 1 + (dice & 31),
  'each word and then its complement': (dice, back, at) => (at % 8 < 4 ? dice : ~back(4)),
  'an echo that is off by one': (dice, back) => (dice >>> 29 === 0 ? back(37) + 1 : dice),
  'a sawtooth': (dice, _, at) => Math.floor(at * 3.7) + (dice & 7),
  'a random walk': (dice, back) => back(1) + Math.round(12 * bell(dice)),
  ringing: (dice, back) =>
    Math.round(128 + 0.2 * (back(1) - 128) - 0.9 * (back(2) - 128) + 8 * bell(dice)),
  'a narrow bell': (dice) => 128 + Math.round(18 * bell(dice)),
  'a slow converter in 16-bit words': (dice, _, at) => (at & 1 ? wave(at, 100, 9000) : dice),
  'two drifts in turn': (dice, back) => back(2) + 1 + (dice & 7),
  'sticky bits': (dice, back) => back(1) ^ (dice & (dice >> 8)),
  'a shift of five bits': (dice, back) => (back(1) << 5) | (dice & 31),
  'every fourth byte a checksum': (dice, back, at) => (at % 4 === 3 ? back(1) + back(1) : dice),
  'blocks of 24 sent twice': (dice, back, at) => (at % 48 < 24 ? dice : back(24)),
  'a faint echo from 900 back': (dice, back) => (dice >>> 28 === 0 ? back(900) : dice),
};

/** What a converter sends once its noise has died, and only a loud hum is left. */
export function deadNoise(length: number) {
  return Buffer.alloc(length).map((_, at) =>
    Math.floor(2100 * Math.sin((2 * Math.PI * at) / 331.77)),
  );
}
