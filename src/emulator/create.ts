import { Emulator, type EmulatedDevice, type Wire } from './emulator.js';
import type { EmulatorSettings } from './settings.js';
import { StreamEmulator } from './streams/stream-emulator.js';

export function createEmulator(settings: EmulatorSettings, wire: Wire): EmulatedDevice {
  const { model } = settings;
  return model.family === 'stream'
    ? new StreamEmulator(settings, model, wire)
    : new Emulator(settings, model, wire);
}
