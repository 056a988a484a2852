import { statSync } from 'node:fs';
import { EMULATOR_MARK } from '../devices/link.js';
import { GetrndError } from '../support/errors.js';
import { mayUse, unlessSystemError } from '../support/system-files.js';
import { lockHolder } from '../transport/port-lock.js';
import { busyError } from '../transport/busy.js';
import {
  isOtherProduct,
  otherProductNote,
  usbIdentityOf,
  type Candidate,
  type UsbIdentity,
} from '../discovery/candidate.js';
import { findCandidates } from '../discovery/find.js';
import { openUnit, type Link } from '../connect/open-unit.js';
import { identityOf, noPortError } from '../connect/open-generator.js';
import { candidateAt, portOf, streamNamed } from '../discovery/locate.js';
import { openLink } from '../connect/open-link.js';
import type { Settings } from '../connect/settings.js';

export type DeviceState = 'ready' | 'busy' | 'no permission' | 'unidentified' | 'failed';

export interface ListedDevice {
  /** Selects the device while the same ones stay plugged in. Null for one that was named. */
  number: number | null;
  model: string | null;
  version: string | null;
  /** The device's own; where it could not be asked, its USB string. */
  serial: string | null;
  port: string;
  state: DeviceState;
  /** Why it is not ready. */
  problem: string | null;
  emulated: boolean;
  /** Null for a port that was not found on USB. */
  usb: UsbIdentity | null;
}

const UNKNOWN = {
  number: null,
  model: null,
  version: null,
  serial: null,
  emulated: false,
  usb: null,
};
const REFUSALS: Partial<Record<GetrndError['code'], DeviceState>> = {
  busy: 'busy',
  'no-permission': 'no permission',
};

/** Lists every candidate, and asks it what it is where that is allowed. */
export async function surveyDevices(settings: Settings, named?: string): Promise<ListedDevice[]> {
  settings.signal?.throwIfAborted();
  const found = await findCandidates();
  const candidates = found.filter(({ generator }) => !generator || settings.anyMaker !== false);
  const chosen = named === undefined ? undefined : candidateAt(named, candidates);
  // Wait for every row, so that all ports are closed again before an abort is reported.
  const rows = await Promise.allSettled(
    candidates.map((candidate, number) =>
      surveyCandidate(
        candidate,
        number,
        candidate === chosen ? { ...settings, probe: true } : settings,
      ).then((row) => completedByService(row, settings)),
    ),
  );
  return rows.map((row) => {
    if (row.status === 'rejected') throw row.reason;
    return row.value;
  });
}

export async function surveyNamed(selector: string, settings: Settings): Promise<ListedDevice> {
  const stream = streamNamed(selector);
  // Do not open a FIFO: closing it again would kill its waiting writer with SIGPIPE.
  if (
    stream &&
    !stream.generator &&
    unlessSystemError(() => statSync(stream.path).isFIFO()) &&
    mayUse(stream.path, 'read')
  )
    return { ...UNKNOWN, model: 'stream', port: stream.path, state: 'ready', problem: null };
  try {
    return await readyRow(await openLink(selector, settings), null);
  } catch (error) {
    if (!(error instanceof GetrndError)) throw error;
    const state = REFUSALS[error.code];
    if (state === undefined) throw error;
    const row = { ...UNKNOWN, port: selector, state, problem: problemOf(error) };
    return completedByService(row, settings, stream?.path);
  }
}

async function surveyCandidate(
  candidate: Candidate,
  number: number,
  settings: Settings,
): Promise<ListedDevice> {
  const usb = usbIdentityOf(candidate);
  const row = (state: DeviceState, problem: string): ListedDevice => ({
    ...UNKNOWN,
    number,
    usb,
    serial: usb.serial,
    port: portOf(candidate),
    state,
    problem,
  });
  if (isOtherProduct(candidate))
    return row('unidentified', `${otherProductNote(portOf(candidate))}.`);
  if (!candidate.identified && !settings.probe) {
    const problem = `${portOf(candidate)} was not asked: its USB strings name no generator. If it is yours, select it with "-d ${portOf(candidate)}".`;
    return row('unidentified', problem);
  }
  const { generator } = candidate;
  if (generator) {
    const { model, serial } = identityOf(generator, candidate);
    const refusal = refusalOf(candidate);
    const state = refusal ? (REFUSALS[refusal.code] ?? 'failed') : 'ready';
    const problem = refusal ? problemOf(refusal) : null;
    const emulated = serial.startsWith(EMULATOR_MARK);
    return { ...row(state, ''), model, serial: serial || null, problem, emulated };
  }
  try {
    return { ...(await readyRow(await openUnit(candidate, settings), number)), usb };
  } catch (error) {
    if (!(error instanceof GetrndError)) throw error;
    const state = REFUSALS[error.code] ?? (candidate.identified ? 'failed' : 'unidentified');
    return row(state, problemOf(error));
  }
}

/** Says why a stream could not be opened, without opening it: that would disturb a reader like rngd. */
function refusalOf(candidate: Candidate): GetrndError | undefined {
  const { port, link } = candidate;
  if (port === undefined) return noPortError(candidate);
  const holder = lockHolder(port);
  if (holder !== undefined) return busyError(port, holder);
  if (process.platform === 'win32' || mayUse(port, link === 'kernel' ? 'read' : 'write'))
    return undefined;
  return new GetrndError(
    'no-permission',
    `${port}: permission denied`,
    '"getrnd doctor" shows the cure.',
  );
}

/** Fills in the row of a device that could not be asked, from the service that holds it. */
async function completedByService(
  row: ListedDevice,
  { signal }: Settings,
  port = row.port,
): Promise<ListedDevice> {
  if (row.state === 'ready' || row.state === 'failed') return row;
  const service = await (
    await import('../connect/running-service.js')
  ).serviceHolding(port, signal);
  if (service === undefined) return row;
  const { model, version, serial, emulated } = service.device;
  const problem = `${port} is busy: "getrnd serve" (process ${service.pid}) is using it, and shares its bytes at ${service.url}.`;
  return {
    ...row,
    model,
    version: version || null,
    serial: serial || row.serial,
    emulated,
    state: 'busy',
    problem,
  };
}

function problemOf({ message, hint }: GetrndError): string {
  return `${message}. ${hint ?? ''}`.trim();
}

async function readyRow(link: Link, number: number | null): Promise<ListedDevice> {
  const { transport, identity, emulated } = link;
  await transport.close();
  return {
    number,
    model: identity.model,
    version: identity.version || null,
    serial: identity.serial || null,
    port: transport.name,
    state: 'ready',
    problem: null,
    emulated,
    usb: null,
  };
}
