import { healthFailure } from '../entropy/health/failures.js';
import { GetrndError, usageError } from '../support/errors.js';
import { wipe } from '../support/wipe.js';
import type { Transport } from '../transport/transport.js';
import { command, littleEndianWords, type Command } from './command.js';
import type { Driver, Family, Identity } from './driver.js';
import type { Exchange } from './exchange.js';
import { LINK_HINT } from './line.js';
import { checkProfile, type Profiles, type Rating } from './profiles.js';

/** Each power profile's rate and current, from the TL200's specification. */
const RATINGS: Record<number, Rating> = {
  1: { kilobitsPerSecond: 616, milliamps: 75 },
  2: { kilobitsPerSecond: 1080, milliamps: 80 },
  3: { kilobitsPerSecond: 1460, milliamps: 85 },
  4: { kilobitsPerSecond: 1700, milliamps: 90 },
  5: { kilobitsPerSecond: 2000, milliamps: 98 },
};
// In kbit/s at profile 5. The spec gives no rate for SHA-256; it is assumed to be the slowest one.
const FULL_RATE = { plain: 2000, sha1: 830, sha256: 432, sha512: 872, hmac: 432 };
/** Profile 1 against profile 5. Hashing is assumed to slow down by as much. */
const SLOWEST_SHARE = RATINGS[1]!.kilobitsPerSecond / FULL_RATE.plain;
/**
 * Neither byte of any of these sizes is a command letter, so no harm is done if a request loses its
 * letter. The smallest, with its status byte, fits a terminal's buffer and fills exactly 64 FTDI
 * packets.
 */
const BLOCK_SIZES = [50_000, 16_000, 3967];
const MAX_PERMUTATION = 12_000;
/** Shuffles of this size or more must not be sorted or repeated. By chance, that has odds of 1/20! < 2^−61. */
const LEAST_CHECKED_PERMUTATION = 20;
/** Assumed: the noise that shuffling takes for each number, and the time to store a profile. */
const NOISE_BYTES_PER_NUMBER = 8;
const STORE_PROFILE_MS = 1000;
const ONLY_IN_CONSOLE = 'a TL offers this only in its console: getrnd interactive';

class TlDriver implements Driver {
  readonly sources: Driver['sources'];
  readonly profiles: Profiles = {
    numbers: Object.keys(RATINGS).map(Number),
    needsPowerCycle: true,
    ratings: RATINGS,
  };
  readonly bytesPerSecond = (FULL_RATE.plain * 1000) / 8;
  readonly lacks = { histograms: ONLY_IN_CONSOLE, runDiagnostics: ONLY_IN_CONSOLE };
  #lastPermutation: Uint16Array | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly identity: Identity,
  ) {
    this.sources = {
      combined: {
        commands: this.#blocks('x', FULL_RATE.plain),
        minEntropy: 6,
        isBiased: true,
        conditioner: 'sha256',
      },
      raw: { commands: this.#blocks('r', FULL_RATE.plain), minEntropy: 1, visiblyBiased: true },
      'device-sha1': { commands: this.#blocks('1', FULL_RATE.sha1), minEntropy: 7 },
      'device-sha256': { commands: this.#blocks('2', FULL_RATE.sha256), minEntropy: 7 },
      'device-sha512': { commands: this.#blocks('3', FULL_RATE.sha512), minEntropy: 7 },
      'device-hmac': { commands: this.#blocks('h', FULL_RATE.hmac), minEntropy: 7 },
    };
  }

  async getProfile(): Promise<number> {
    const [digit] = await this.exchange.request(command('p', 1));
    const profile = Number(String.fromCharCode(digit!));
    if (this.profiles.numbers.includes(profile)) return profile;
    const message = `${this.exchange.transport.name}: the device sent byte ${digit} as its profile`;
    throw new GetrndError('link-garbled', message, LINK_HINT);
  }

  async setProfile(profile: number): Promise<void> {
    checkProfile(this.identity.model, this.profiles, profile);
    await this.exchange.request(command('w', 0, { argument: [profile], workMs: STORE_PROFILE_MS }));
  }

  async permutation(count: number): Promise<Uint16Array> {
    checkPermutationSize(count);
    const workMs = (1000 * count * NOISE_BYTES_PER_NUMBER) / this.#slowest(FULL_RATE.plain);
    const request = command('l', 2 * count, { argument: littleEndian(count), workMs });
    const reply = await this.exchange.request(request);
    const numbers = littleEndianWords(reply);
    wipe(reply);
    const fail = (what: string): GetrndError =>
      healthFailure(`${this.exchange.transport.name}: the device's shuffle ${what}`);
    if (!numbers.toSorted().every((number, index) => number === index + 1)) {
      throw fail(`is not a permutation of 1 to ${count}`);
    }
    const follows = (order?: Uint16Array): boolean =>
      numbers.every((number, at) => number === order?.[at]);
    if (count >= LEAST_CHECKED_PERMUTATION) {
      if (follows(numbers.toSorted())) throw fail('left the numbers in order');
      if (follows(this.#lastPermutation)) throw fail('repeats the one before');
    }
    this.#lastPermutation = numbers;
    return numbers;
  }

  async enterConsole(): Promise<Pick<Transport, 'read' | 'write'>> {
    await this.exchange.transport.write(command('u', 0).bytes);
    return this.exchange.transport;
  }

  /** Returns the requests that take at most a second, which keeps every deadline short. */
  #blocks(letter: string, fullKbits: number): Command[] {
    const rate = this.#slowest(fullKbits);
    return BLOCK_SIZES.filter((size) => size <= Math.max(rate, 4096)).map((size) =>
      command(letter, size, { argument: littleEndian(size), workMs: (1000 * size) / rate }),
    );
  }

  /** Returns the bytes a second at the slowest profile. */
  #slowest(fullKbits: number): number {
    const link = this.exchange.transport.maxBytesPerSecond ?? Infinity;
    return Math.min((fullKbits * SLOWEST_SHARE * 1000) / 8, link);
  }
}

function checkPermutationSize(count: number): void {
  if (Number.isInteger(count) && count >= 1 && count <= MAX_PERMUTATION) return;
  throw usageError(`a TL shuffles 1 to ${MAX_PERMUTATION} numbers, not ${count}`);
}

function littleEndian(count: number): number[] {
  return [count & 0xff, count >> 8];
}

export const tlFamily: Family = {
  name: 'tl',
  lengths: { model: 6, version: 3, serial: 30 },
  createDriver: (exchange, identity) => new TlDriver(exchange, identity),
};
