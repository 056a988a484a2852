import type { PoolSettings } from '../core/index.js';
import type { LinkHooks } from '../devices/link.js';
import { STREAM_FORMATS, type StreamFormat } from '../devices/streams/format.js';
import { checkSelector, namesSeededEmulator, streamNamed } from '../discovery/locate.js';
import { checkClaim } from '../entropy/claim.js';
import { CONDITIONER_NAMES } from '../entropy/conditioners/names.js';
import { resolveHealthSettings } from '../entropy/health/settings.js';
import { isUnfiltered, SOURCE_NAMES } from '../entropy/sources.js';
import { checkChoice, checkInteger } from '../support/checks.js';
import { usageError } from '../support/errors.js';
import { notifyProcess } from '../support/notice.js';
import type { Options } from './options.js';
import type { SourceSettings } from '../sources/settings.js';

/** A user's options, checked and with their defaults. Everything that opens a device takes this. */
export interface Settings
  extends
    PoolSettings,
    LinkHooks,
    SourceSettings,
    Required<Pick<Options, 'all' | 'probe' | 'onlyDevice' | 'source'>>,
    // The defaults of these depend on the device.
    Pick<Options, 'anyMaker' | 'baud' | 'profile'> {
  devices: string[];

  // Only commands set the rest.
  /** With `all`, the most devices to take. */
  upTo?: number | undefined;
  /** Whether a device on which `profile` cannot be set is used all the same. */
  isProfileOptional?: boolean;
  /** Whether to refuse, and not only warn of, a visibly biased device whose bytes would not be hashed. */
  refusesUnhashedBias?: boolean;
  /** Whether a stream's very first samples are wanted, to be measured. */
  isCapture?: boolean;
  /** Names a consumer, such as the kernel, that cannot be warned of an emulator and so must never get one. */
  hardwareOnlyFor?: string | undefined;
  /** If set, a service that holds the device may stand in for it. This is given a line that says so. */
  onService?: ((message: string) => void) | undefined;
}

/** A TL below its least rate would miss its deadlines. */
const BAUD = { leastForTl: 38_400, least: 300, most: 12_000_000 };

/** Checks the options and fills in their defaults, before any device is touched. */
export function resolveSettings(
  options: Omit<Options, 'device'> & Pick<Settings, 'showWait' | 'onService'>,
): Settings {
  const { source = 'combined', healthTests, minEntropy, baud } = options;
  // Whoever asks for untested or raw noise wants to measure it, and a hash would hide its faults.
  const isForMeasuring = healthTests === false || isUnfiltered(source);
  const { condition = isForMeasuring ? 'auto' : 'full-entropy' } = options;
  const { anyMaker, mixSystem, profile, signal, tokenFile, ca, tlsCert, tlsKey } = options;
  const combine = options.combine ?? 'interleave';
  const notify = options.onNotice ?? notifyProcess;
  const named = options.devices ?? [];
  requireType('devices', 'an array', Array.isArray(named));
  requireType('healthTests', 'true, false or an object', healthTests !== null);
  requireType('onNotice', 'a function', typeof notify === 'function');
  requireType('signal', 'an AbortSignal', !signal || typeof signal.throwIfAborted === 'function');
  checkChoice('source', source, SOURCE_NAMES);
  checkChoice('conditioner', condition, ['auto', ...CONDITIONER_NAMES]);
  if (minEntropy !== undefined) checkClaim(minEntropy);
  const health = resolveHealthSettings(typeof healthTests === 'object' ? healthTests : {});
  const devices = named.map(String);
  devices.forEach(checkSelector);
  const leastBaud = devices.some((name) => streamNamed(name)) ? BAUD.least : BAUD.leastForTl;
  if (baud !== undefined) checkInteger('the baud rate', baud, leastBaud, BAUD.most);
  if (!['interleave', 'xor'].includes(combine))
    throw usageError(`devices combine by interleave or xor, not "${combine}"`);
  const isRaw = isUnfiltered(source) && condition !== 'full-entropy';
  const mayMix = healthTests !== false && !isRaw;
  if (mixSystem && !mayMix) {
    const message = '--mix-system needs the health tests on, and a filtered source';
    throw usageError(message, 'Otherwise it would hide a dead device.');
  }
  // A seeded emulator is not mixed, so that its output repeats. Trust only the user's -d for that, not the device.
  const isRepeatable = devices.length > 0 && devices.every(namesSeededEmulator);
  signal?.throwIfAborted();
  return {
    devices,
    all: !!options.all,
    combine,
    probe: !!options.probe,
    anyMaker,
    baud,
    // Setting a profile changes a device, so the user must choose if there are several.
    onlyDevice: options.onlyDevice ?? profile !== undefined,
    wait: !!options.wait,
    keepsLooking: !!options.wait,
    source,
    condition,
    minEntropy,
    healthTests: healthTests === false ? false : health,
    streamFormat: streamFormatOf(options, devices),
    profile,
    mixSystem: mixSystem ?? (isRepeatable || !mayMix ? false : undefined),
    credentials: { tokenFile, ca, tlsCert, tlsKey },
    signal: signal ?? undefined,
    notify,
    showWait: options.showWait,
    onService: options.onService,
  };
}

/** Resolves the options of a function that takes `device`, and not `devices` or `all`. */
export function resolveSettingsOfOne({ device, ...options }: Options): Settings {
  const devices = device === undefined || device === null ? [] : [device];
  return resolveSettings({ ...options, devices, all: false });
}

function streamFormatOf(
  { inputFormat, wordBits, skip }: StreamFormat,
  devices: string[],
): StreamFormat {
  const hasPlainStream = devices.map(streamNamed).some((stream) => stream && !stream.generator);
  for (const [flag, value] of Object.entries({
    'input-format': inputFormat,
    'word-bits': wordBits,
    skip,
  })) {
    if (value !== undefined && !hasPlainStream)
      throw usageError(`--${flag} is for "-d stream:PATH", and no other device`);
  }
  if (inputFormat !== undefined) checkChoice("stream's format", inputFormat, STREAM_FORMATS);
  if (wordBits !== undefined) checkInteger('--word-bits', wordBits, 9, 64);
  if (skip !== undefined) checkInteger('--skip', skip, 0, Number.MAX_SAFE_INTEGER);
  if (wordBits !== undefined && inputFormat === 'base64')
    throw usageError('--word-bits is for numbers, and base64 holds bytes');
  return { inputFormat, wordBits, skip };
}

function requireType(option: string, expected: string, isRight: boolean): void {
  if (!isRight) throw usageError(`the option ${option} must be ${expected}`);
}
