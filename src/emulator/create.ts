import { Emulator, type EmulatedDevice, type Wire } from './emulator.js';
import type { EmulatorSettings } from './settings.js';
import { StreamEmulator } from './streams/stream-emulator.js';

export function createEmulator(settings: EmulatorSettings, wire: Wire): EmulatedDevice {
  const Device = settings.model.family === 'stream' ? StreamEmulator : Emulator;
  return new Device(settings, wire);
}
