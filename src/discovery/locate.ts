import { realpathSync, statSync } from 'node:fs';
import type { StreamGenerator } from '../devices/streams/generator.js';
import { USB_GENERATORS } from '../devices/streams/generators.js';
import { GetrndError, usageError } from '../support/errors.js';
import { unlessSystemError } from '../support/system-files.js';
import type { Candidate } from './candidate.js';
import { findCandidates } from './find.js';
import { comPortName } from '../transport/windows-ports.js';

export const LIST_HINT = 'Run "getrnd list" to see the devices that are plugged in.';

/** Where a selector points, as far as can be told without writing to anything. */
export type Location =
  | { kind: 'emulator'; selector: string }
  | { kind: 'server'; url: string }
  | { kind: 'port'; path: string }
  /** With no generator, it is `stream:PATH`. */
  | { kind: 'stream'; path: string; generator?: StreamGenerator }
  | { kind: 'usb'; candidate: Candidate }
  | { kind: 'candidate'; candidate: Candidate }
  /** The candidates must be opened and asked for their serial numbers. With no `serial`, any will do. */
  | { kind: 'search'; candidates: Candidate[]; serial?: string };

export function checkSelector(selector: string): void {
  if (selector.includes('\0')) throw usageError('a device name cannot hold a NUL');
}

export function namesEmulator(selector: string): boolean {
  return /^emulator($|[:,])/i.test(selector);
}

export function namesSeededEmulator(selector: string): boolean {
  return namesEmulator(selector) && selector.includes(',seed=');
}

export function namesServer(selector: string): boolean {
  return /^https?:\/\//i.test(selector);
}

/** Finds a streaming generator by its name, among those that have a serial port. */
export function generatorNamed(name: string | undefined): StreamGenerator | undefined {
  return USB_GENERATORS.find((one) => one.name === name?.toLowerCase() && !one.kernelModule);
}

/** Parses `stream:PATH` and `GENERATOR:PORT`. */
export function streamNamed(selector: string): Extract<Location, { kind: 'stream' }> | undefined {
  const [, name, path = ''] = /^(\w+):(.*)$/s.exec(selector) ?? [];
  const generator = generatorNamed(name);
  if (generator === undefined && name?.toLowerCase() !== 'stream') return undefined;
  if (path === '') throw usageError(`"${selector}" needs a port or a path after its colon`);
  return { kind: 'stream', path: comPortName(path) ?? path, generator };
}

export function namesPort(selector: string): boolean {
  if (namesEmulator(selector) || namesServer(selector) || /^\d+$/.test(selector)) return false;
  if (/[/\\]/.test(selector) || comPortName(selector)) return true;
  // A bare name may be a link in the working folder.
  return unlessSystemError(() => statSync(selector).isCharacterDevice()) ?? false;
}

export async function locate(selector: string | undefined): Promise<Location> {
  if (selector === undefined) return { kind: 'search', candidates: await findCandidates() };
  if (selector.trim() === '') throw usageError('the device name is empty', LIST_HINT);
  if (namesEmulator(selector)) return { kind: 'emulator', selector };
  if (namesServer(selector)) return { kind: 'server', url: selector };
  const stream = streamNamed(selector);
  if (stream) return stream;
  if (namesPort(selector)) return { kind: 'port', path: comPortName(selector) ?? selector };

  // A TL may have any of FTDI's ids, and the user says which chip it is.
  const candidates = await findCandidates({ anyFtdi: selector.startsWith('usb:') });
  const missing = (what: string): GetrndError =>
    new GetrndError('no-device', `there is no ${what}`, LIST_HINT);
  if (selector.startsWith('usb:')) {
    const candidate = candidates.find(({ address }) => `usb:${address}` === selector);
    if (candidate === undefined) throw missing(`generator at ${selector}`);
    return {
      kind: candidate.link === 'cdc' || candidate.generator ? 'candidate' : 'usb',
      candidate,
    };
  }
  if (/^\d{1,3}$/.test(selector)) {
    const candidate = candidates[Number(selector)];
    if (candidate === undefined) throw missing(`device number ${selector}`);
    return { kind: 'candidate', candidate };
  }
  const candidate = candidates.find(({ usbSerial }) => isSameSerial(usbSerial, selector));
  // A device's own serial number may differ from its USB string.
  return candidate
    ? { kind: 'candidate', candidate }
    : { kind: 'search', candidates, serial: selector };
}

export function isSameSerial(a: string | undefined, b: string): boolean {
  return a?.toUpperCase() === b.toUpperCase();
}

export function portOf({ port, address }: Candidate): string {
  return port ?? `usb:${address}`;
}

export function candidateAt(port: string, candidates: Candidate[]): Candidate | undefined {
  return candidates.find(
    (found) =>
      canonicalPort(portOf(found)) === canonicalPort(port) || `usb:${found.address}` === port,
  );
}

/** Returns the same text for every name of one port. */
export function canonicalPort(port: string): string {
  return comPortName(port) ?? unlessSystemError(() => realpathSync(port)) ?? port;
}
