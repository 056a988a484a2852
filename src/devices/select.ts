import { existsSync } from 'node:fs';
import { GetrndError, hasCode } from '../errors.js';
import type { Candidate } from '../transport/discovery/candidate.js';
import { findCandidates } from '../transport/discovery/find.js';
import { openSerialPort } from '../transport/serial-port.js';
import { openUsb } from '../transport/usb-open.js';
import { connect, connectCandidate, portOf } from './connection.js';
import type { Connection, ConnectOptions } from './connection.js';

const LIST_HINT = 'Run "getrnd list" to see the devices that are plugged in.';

export function namesEmulator(selector: string): boolean {
  return /^emulator($|[:,])/i.test(selector);
}

/** Whether the selector is enough to open the device, with no discovery. */
export function skipsDiscovery(selector: string): boolean {
  return namesEmulator(selector) || /[/\\]|^COM\d+$/i.test(selector);
}

/** Opens the device that `selector` names, or with none the first free one. */
export async function selectDevice(
  selector: string | undefined,
  options: ConnectOptions,
): Promise<Connection> {
  options.signal?.throwIfAborted();
  if (selector === undefined) return firstFree(await findCandidates(), options);
  if (selector.trim() === '') throw new GetrndError('usage', 'the device name is empty', LIST_HINT);
  if (namesEmulator(selector)) {
    const { openEmulator } = await import('../emulator/in-process.js');
    return connect(openEmulator(selector, options.notify), options);
  }
  if (skipsDiscovery(selector) || isPortInWorkingFolder(selector)) {
    return connect(await openSerialPort(selector, options.baud), options);
  }
  const candidates = await findCandidates();
  if (selector.startsWith('usb:')) return atAddress(selector, candidates, options);
  if (/^\d{1,3}$/.test(selector)) {
    const candidate = candidates[Number(selector)];
    if (candidate !== undefined) return connectCandidate(candidate, options);
    throw new GetrndError('no-device', `there is no device number ${selector}`, LIST_HINT);
  }
  return withSerial(selector, candidates, options);
}

function isPortInWorkingFolder(selector: string): boolean {
  return !/^\d+$/.test(selector) && existsSync(selector);
}

async function atAddress(
  selector: string,
  candidates: Candidate[],
  options: ConnectOptions,
): Promise<Connection> {
  const candidate = candidates.find(({ address }) => `usb:${address}` === selector);
  if (candidate === undefined) {
    throw new GetrndError('no-device', `there is no generator at ${selector}`, LIST_HINT);
  }
  if (candidate.link === 'cdc') return connectCandidate(candidate, options);
  return connect(await openUsb(candidate), options);
}

async function firstFree(candidates: Candidate[], options: ConnectOptions): Promise<Connection> {
  const refusals: GetrndError[] = [];
  for (const candidate of mayAsk(candidates, options)) {
    try {
      return await connectCandidate(candidate, options);
    } catch (error) {
      // A generator that opens and then fails is reported, never passed over.
      const unavailable = hasCode(error, 'busy', 'no-permission', 'no-device', 'native-module');
      const stranger = !candidate.identified && hasCode(error, 'link-silent', 'link-garbled');
      if (unavailable) refusals.push(error);
      else if (!stranger) throw error;
    }
  }
  if (refusals[0] !== undefined) throw refusals[0];
  const unasked = options.probe ? [] : candidates.map(portOf);
  const hint =
    unasked.length > 0
      ? `Not asked, since unidentified: ${unasked.join(', ')}. If one is a generator, name it with -d.`
      : 'Plug one in and run "getrnd list". To try getrnd without one, add "-d emulator".';
  throw new GetrndError('no-device', 'no device found', hint);
}

async function withSerial(
  serial: string,
  candidates: Candidate[],
  options: ConnectOptions,
): Promise<Connection> {
  const matches = (text?: string): boolean => text?.toUpperCase() === serial.toUpperCase();
  const named = candidates.find(({ usbSerial }) => matches(usbSerial));
  if (named !== undefined) return connectCandidate(named, options);

  // A device's own serial number may differ from its USB string, so each has to be asked.
  let unasked: GetrndError | undefined;
  for (const candidate of mayAsk(candidates, options)) {
    try {
      const connection = await connectCandidate(candidate, options);
      if (matches(connection.identity.serial)) return connection;
      await connection.transport.close();
    } catch (error) {
      if (!(error instanceof GetrndError)) throw error;
      if (candidate.identified) unasked ??= error;
    }
  }
  const message = `no device answered with the serial number "${serial}"`;
  if (unasked === undefined) throw new GetrndError('no-device', message, LIST_HINT);
  throw new GetrndError(unasked.code, `${message}; ${unasked.message}`, unasked.hint);
}

function mayAsk(candidates: Candidate[], { probe }: ConnectOptions): Candidate[] {
  return candidates.filter(({ identified }) => identified || probe);
}
