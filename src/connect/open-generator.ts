import { identifyStream, type StreamLink } from '../devices/streams/link.js';
import type { StreamGenerator } from '../devices/streams/generator.js';
import { kernelGeneratorAt } from '../devices/streams/hwrng.js';
import { decodingOf, plainStream } from '../devices/streams/plain.js';
import { GetrndError, usageError } from '../support/errors.js';
import { openStream } from '../transport/open-stream.js';
import { openSerialPort } from '../transport/serial-port.js';
import { idsOf, usbIdentityOf, type Candidate } from '../discovery/candidate.js';
import { portOf } from '../discovery/locate.js';
import type { Settings } from './settings.js';

/** Opens `stream:PATH`. If the path is a generator that Linux drives, that generator's claim and checks apply. */
export async function openPlainStream(path: string, settings: Settings): Promise<StreamLink> {
  const plain = plainStream(settings.minEntropy);
  const known = kernelGeneratorAt(path);
  const transport = await openStream(path, settings.baud);
  const { inputFormat = 'bin', wordBits, skip } = settings.streamFormat;
  if (transport.kind === 'serial' && inputFormat === 'bin' && wordBits && wordBits % 8 === 0) {
    await transport.close();
    const hint = "Give --word-bits the converter's own width, or print the numbers as text.";
    throw usageError(`nothing shows where a ${wordBits}-bit word begins on a serial port`, hint);
  }
  const generator = known ?? plain;
  const keepsStart = settings.isCapture;
  // A port may have been opened in the middle of a line, but a pipe begins with its writer.
  const decoding = decodingOf(settings.streamFormat, keepsStart && transport.kind === 'pipe');
  const combined = { ...generator.sources.combined!, ...decoding, skip, keepsStart };
  if (!known) settings.notify({ kind: 'warning', message: `${transport.name}: ${plain.note}` });
  return identifyStream(transport, { ...generator, sources: { combined } }, settings);
}

/** Opens a generator of a known kind, on a port or node. `candidate` is its USB device, if that was found. */
export async function openGenerator(
  generator: StreamGenerator,
  path: string | undefined,
  settings: Settings,
  candidate?: Candidate,
): Promise<StreamLink> {
  if (path === undefined) throw noPortError(candidate!);
  const isSerial = generator.usb !== undefined && generator.kernelModule === undefined;
  const transport = await (isSerial ? openSerialPort(path) : openStream(path));
  return identifyStream(
    transport,
    generator,
    settings,
    candidate && identityOf(generator, candidate),
  );
}

export function identityOf(
  generator: StreamGenerator,
  candidate: Candidate,
): { model: string; serial: string } {
  const model = generator.usb?.[idsOf(candidate)] ?? generator.model;
  // Every OneRNG's serial string is "00". Drop it, since -d would read it as a number from `getrnd list`.
  return { model, serial: (usbIdentityOf(candidate).serial ?? '').replace(/^\d{1,3}$/, '') };
}

export function noPortError(candidate: Candidate): GetrndError {
  const module = candidate.generator?.kernelModule;
  const lack = module ? `needs Linux's module ${module}` : 'has no serial port';
  return new GetrndError('no-device', `${portOf(candidate)} ${lack}`, 'Run "getrnd doctor".');
}
