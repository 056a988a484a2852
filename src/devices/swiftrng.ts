import { GetrndError } from '../support/errors.js';
import { command, littleEndianWords, type Command } from './command.js';
import type { Driver, Family, Identity } from './driver.js';
import type { Exchange } from './exchange.js';
import { checkProfile, type Profiles } from './profiles.js';

const BLOCK_SIZE = 16_000;
/** Assumed: 1 Mbit/s at the slowest profile, and the time that the built-in diagnostics take. */
const BLOCK_MS = 128;
const DIAGNOSTICS_MS = 2500;
const HISTOGRAM_BINS = 256;
/** Assumed: the LE's 20 Mbit/s. */
const BYTES_PER_SECOND = 2_500_000;

/** Newest first. A version that cannot be read gets the last row, the most cautious. */
const GENERATIONS = [
  { from: 2.0, minEntropy: 7, isBiased: false, noiseSources: true, diagnostics: true },
  { from: 1.2, minEntropy: 6, isBiased: true, noiseSources: true, diagnostics: false },
  { from: 0.0, minEntropy: 4, isBiased: true, noiseSources: false, diagnostics: false },
] as const;

class SwiftRngDriver implements Driver {
  readonly sources: Driver['sources'];
  readonly profiles: Profiles;
  readonly bytesPerSecond = BYTES_PER_SECOND;
  readonly lacks: Driver['lacks'];
  readonly #generation: (typeof GENERATIONS)[number];

  constructor(
    private readonly exchange: Exchange,
    private readonly identity: Identity,
  ) {
    const version = Number(/^[a-z](\d+(?:\.\d+)?)$/i.exec(identity.version)?.[1] ?? 0);
    this.#generation = GENERATIONS.find(({ from }) => version >= from)!;
    const { minEntropy, isBiased, noiseSources } = this.#generation;
    const visiblyBiased = version < 1.2;
    const conditioner = isBiased ? 'sha256' : 'none';
    this.sources = {
      combined: { commands: [block('x')], minEntropy, isBiased, visiblyBiased, conditioner },
      ...(noiseSources && {
        noise1: { commands: [block('<')], minEntropy: 4 },
        noise2: { commands: [block('>')], minEntropy: 4 },
      }),
    };
    const { model } = identity;
    const hasProfiles = model === 'SwiftRNG';
    this.profiles = { numbers: hasProfiles ? [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] : [] };
    const tooOld = 'raw samples need version 1.2';
    this.lacks = {
      getProfile: `the ${model} ${hasProfiles ? 'cannot report its power profile' : 'has no power profiles'}`,
      permutation: `the ${model} cannot shuffle on the device: only a TL can`,
      ...(!noiseSources && { noise1: tooOld, noise2: tooOld }),
    };
  }

  async setProfile(profile: number): Promise<void> {
    checkProfile(this.identity.model, this.profiles, profile);
    await this.exchange.request(command(String(profile), 0));
  }

  async histograms(): Promise<Uint16Array[]> {
    if (!this.#generation.noiseSources) throw this.#tooOld('histograms', '1.2');
    const request = command('f', 2 * 2 * HISTOGRAM_BINS, { workMs: 2 * BLOCK_MS });
    const bins = littleEndianWords(await this.exchange.request(request));
    return [bins.slice(0, HISTOGRAM_BINS), bins.slice(HISTOGRAM_BINS)];
  }

  async runDiagnostics(): Promise<void> {
    if (!this.#generation.diagnostics) throw this.#tooOld('built-in diagnostics', '2.0');
    await this.exchange.request(command('d', 0, { workMs: DIAGNOSTICS_MS }));
  }

  #tooOld(feature: string, needed: string): GetrndError {
    const { model, version } = this.identity;
    const message = `the ${model} ${version} has no ${feature}: they need version ${needed}`;
    return new GetrndError('unsupported', message);
  }
}

function block(letter: string): Command {
  return command(letter, BLOCK_SIZE, { workMs: BLOCK_MS });
}

export const swiftRngFamily: Family = {
  name: 'swiftrng',
  lengths: { model: 8, version: 4, serial: 15 },
  createDriver: (exchange, identity) => new SwiftRngDriver(exchange, identity),
};
