import { offerOfHwrng } from '../../devices/streams/hwrng.js';
import { STDIN } from '../../transport/open-stream.js';
import { findCandidates } from '../../discovery/find.js';
import {
  candidateAt,
  checkSelector,
  locate,
  portOf,
  type Location,
} from '../../discovery/locate.js';
import { GetrndError, hasCode, usageError } from '../../support/errors.js';
import { loadSerialBinding, loadUsb } from '../../support/native.js';
import { unaskedPorts } from '../../discovery/choose.js';
import { isOtherProduct, otherProductNote, type Candidate } from '../../discovery/candidate.js';
import { checkCandidate, checkComPort, checkInput, checkModules, checkPort } from './checks.js';
import { checkMakersRule, problem, warning, type DoctorFinding } from './checks.js';
import { Host } from './host.js';

export interface DoctorReport {
  /** Whether some device should open. */
  usable: boolean;
  findings: DoctorFinding[];
}

const ok = (message: string): DoctorFinding => ({ severity: 'ok', message, fix: null });

/**
 * Explains why a device is missing or will not open. Opens no port and changes nothing.
 * @example for (const { message, fix } of (await doctor()).findings) console.log(message, fix);
 */
export async function doctor({ device }: { device?: string | number } = {}): Promise<DoctorReport> {
  checkSelector(String(device));
  return examine(device?.toString(), new Host());
}

export async function examine(selector: string | undefined, host: Host): Promise<DoctorReport> {
  const findings = checkModules(host);
  const location = await locate(selector).catch((error: unknown): Location => {
    if (!hasCode(error, 'no-device', 'native-module')) throw error;
    if (error.code === 'no-device') findings.push(problem(error.message, error.hint));
    return { kind: 'search', candidates: [] };
  });
  if (location.kind === 'emulator' || location.kind === 'server') {
    throw usageError(`the ${location.kind} has no port to examine`, 'Leave out -d.');
  }
  if (location.kind === 'stream' && location.path === STDIN)
    throw usageError('stdin has no port to examine', 'Leave out -d.');
  const candidates = candidatesAt(location);
  const usesUsb = ({ port }: Candidate): boolean => port === undefined;
  const needsOnlyUsb = candidates.length > 0 && candidates.every(usesUsb);
  const native = {
    serialport: await checkNativeModule(loadSerialBinding, !needsOnlyUsb),
    usb: await checkNativeModule(loadUsb, candidates.some(usesUsb)),
  };
  findings.push(...native.serialport, ...native.usb);

  let usable = false;
  const report = (name: string, found: DoctorFinding[], module?: keyof typeof native): void => {
    findings.push(...found);
    if (module && native[module].length > 0) return;
    if (found.some(({ severity }) => severity === 'problem')) return;
    usable = true;
    findings.push(ok(`${name} is present, and nothing is seen to keep it from opening`));
  };
  if ('path' in location) {
    const { path } = location;
    const found = candidateAt(path, await findCandidates().catch(() => []));
    const named = location.kind === 'stream' ? location.generator : undefined;
    findings.push(...checkMakersRule(named ?? found?.generator, host));
    const ofInput = checkInput(path, location.kind === 'stream' && !location.generator, host);
    if (ofInput) report(path, ofInput);
    else if (process.platform === 'win32') report(path, await checkComPort(path), 'serialport');
    else report(path, checkPort(path, host), 'serialport');
  }
  for (const candidate of candidates) {
    const name = portOf(candidate);
    findings.push(...checkMakersRule(candidate.generator, host));
    if (candidate.identified || location.kind !== 'search') {
      report(name, checkCandidate(candidate, host), usesUsb(candidate) ? 'usb' : 'serialport');
    } else if (isOtherProduct(candidate)) {
      findings.push(warning(otherProductNote(name)));
    } else {
      const message = `${name} has a generator's USB ids but not its strings, so it is left alone`;
      const fix = `If it is yours, add "-d ${name}" to each command, this one too.`;
      findings.push(warning(message, fix));
    }
  }
  if (location.kind === 'search' && !candidates.some(({ identified }) => identified)) {
    findings.push(noGenerator(candidates));
    const offer = offerOfHwrng();
    if (offer) findings.push(ok(offer));
  }
  return { usable, findings };
}

async function checkNativeModule(load: () => unknown, needed: boolean): Promise<DoctorFinding[]> {
  try {
    await load();
    return [];
  } catch (error) {
    if (!(error instanceof GetrndError)) throw error;
    return [(needed ? problem : warning)(error.message, error.hint)];
  }
}

function noGenerator(candidates: Candidate[]): DoctorFinding {
  const [unasked] = unaskedPorts(candidates);
  if (unasked !== undefined) {
    const message = "no generator names itself, but a TL can have FTDI's stock strings";
    return problem(message, `getrnd info -d ${unasked}`);
  }
  const fix =
    'Plug it in, without a hub, and try another cable. In a VM, container or WSL, pass it through.';
  return problem('no TectroLabs generator is on the USB bus', fix);
}

function candidatesAt(location: Location): Candidate[] {
  if (location.kind === 'search') return location.candidates;
  if (location.kind === 'candidate') return [location.candidate];
  if (location.kind !== 'usb') return [];
  // Direct USB needs no serial port and detaches ftdi_sio, so neither is in its way.
  const { candidate } = location;
  const driver = candidate.driver === 'ftdi_sio' ? undefined : candidate.driver;
  return [{ ...candidate, link: 'bulk', port: undefined, driver }];
}
