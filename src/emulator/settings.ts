import { usageError } from '../support/errors.js';
import { parseFault, type FaultName, type ScheduledFault } from './faults.js';
import { MODEL_NAMES, MODELS, type Model } from './models.js';
import { SOURCE_FAULTS } from './source-faults.js';

/** The faults that a streaming model supports, besides `SOURCE_FAULTS`. */
const STREAM_FAULTS: FaultName[] = [
  'lost-byte',
  'unplug',
  'silence',
  'dead-noise1',
  'dead-noise2',
  'stuck-mode',
];

/** The settings as the user typed them, on `emulate` or after `-d emulator:MODEL,`. */
export interface EmulatorFlags {
  firmware?: string;
  seed?: string;
  serial?: string;
  noise?: string;
  profile?: string;
  pace?: boolean;
  fault?: string[];
}

export interface EmulatorSettings {
  model: Model;
  firmware: string;
  profile: number;
  /** It begins with "EMULATOR", by which the host knows an emulator. */
  serial: string;
  seed: string | undefined;
  noiseFile: string | undefined;
  pace: boolean;
  faults: ScheduledFault[];
}

export function resolveEmulatorSettings(modelName: string, flags: EmulatorFlags): EmulatorSettings {
  const key = modelName.toLowerCase();
  if (!MODEL_NAMES.includes(key)) {
    const message = `there is no emulated model "${modelName}"`;
    throw usageError(message, `Choose ${MODEL_NAMES.join(', ')}.`);
  }
  const model: Model = MODELS[key as keyof typeof MODELS];
  return {
    model,
    firmware: firmwareOf(model, flags.firmware ?? model.firmware),
    profile: profileOf(model, flags.profile),
    serial: serialOf(flags.serial ?? String(MODEL_NAMES.indexOf(key) + 1)),
    seed: flags.seed,
    noiseFile: flags.noise,
    pace: flags.pace ?? false,
    faults: (flags.fault ?? []).map((text) => faultOf(model, text)),
  };
}

function faultOf({ family, name }: Model, text: string): ScheduledFault {
  const fault = parseFault(text);
  if (family !== 'stream' || fault.name in SOURCE_FAULTS || STREAM_FAULTS.includes(fault.name))
    return fault;
  const message = `the emulated ${name} only streams, and has no fault "${fault.name}"`;
  throw usageError(message);
}

function firmwareOf({ family }: Model, text: string): string {
  if (family === 'stream' && /^\d{0,3}$/.test(text)) return text;
  const number = /^v?(\d\.\d)$/i.exec(text)?.[1];
  if (number === undefined) {
    throw usageError(`"${text}" is not a firmware version`, 'Write it as 1.2.');
  }
  return family === 'tl' ? number : `V${number}`;
}

function serialOf(text: string): string {
  if (/^[a-z\d]{1,7}$/i.test(text)) return `EMULATOR${text}`;
  throw usageError(`the serial number takes 1 to 7 letters or digits, not "${text}"`);
}

function profileOf({ family, name }: Model, text: string | undefined): number {
  const profiles = family === 'tl' ? '12345' : name === 'SwiftRNG' ? '0123456789' : '';
  if (text === undefined) return family === 'tl' ? 5 : 9;
  if (text.length === 1 && profiles.includes(text)) return Number(text);
  throw usageError(`the emulated ${name.trim()} has no power profile "${text}"`);
}
