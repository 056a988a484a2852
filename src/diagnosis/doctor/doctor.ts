import { offerOfHwrng } from '../../devices/streams/kernel.js';
import { STDIN } from '../../transport/open-stream.js';
import { locate, portOf, type Location } from '../../discovery/locate.js';
import { GetrndError, hasCode } from '../../support/errors.js';
import { unaskedPorts } from '../../discovery/select.js';
import { isOtherProduct, type Candidate } from '../../discovery/candidate.js';
import {
  checkCandidate,
  checkComPort,
  checkInput,
  checkNativeModule,
  checkPort,
  checkVendorModules,
  finding,
} from './checks.js';
import type { DoctorFinding } from './checks.js';
import { Host } from './host.js';

export interface DoctorReport {
  /** Whether some device should open. */
  usable: boolean;
  findings: DoctorFinding[];
}

/** Why a device is missing or will not open. It opens no port and changes nothing. */
export function doctor({ device }: { device?: string | number } = {}): Promise<DoctorReport> {
  return examine(device?.toString(), new Host());
}

export async function examine(selector: string | undefined, host: Host): Promise<DoctorReport> {
  const findings = checkVendorModules(host);
  const location = await locate(selector).catch((error: unknown): Location => {
    if (!hasCode(error, 'no-device', 'native-module')) throw error;
    if (error.code === 'no-device') findings.push(finding('problem', error.message, error.hint));
    return { kind: 'search', candidates: [] };
  });
  if (location.kind === 'emulator' || location.kind === 'server') {
    throw new GetrndError('usage', `the ${location.kind} has no port to examine`, 'Leave out -d.');
  }
  if (location.kind === 'stream' && location.path === STDIN)
    throw new GetrndError('usage', 'stdin has no port to examine', 'Leave out -d.');
  const candidates = candidatesAt(location);
  const usesUsb = ({ port }: Candidate): boolean => port === undefined;
  const native = {
    serialport: await checkNativeModule(
      'serialport',
      !(candidates.length > 0 && candidates.every(usesUsb)),
    ),
    usb: await checkNativeModule('usb', candidates.some(usesUsb)),
  };
  findings.push(...native.serialport, ...native.usb);

  let usable = false;
  const report = (name: string, found: DoctorFinding[], module?: keyof typeof native): void => {
    findings.push(...found);
    if (
      (module && native[module].length > 0) ||
      found.some(({ severity }) => severity === 'problem')
    )
      return;
    usable = true;
    findings.push(finding('ok', `${name} is present, and nothing is seen to keep it from opening`));
  };
  if ('path' in location) {
    const { path } = location;
    const ofInput = checkInput(path, location.kind === 'stream' && !location.generator, host);
    if (ofInput) report(path, ofInput);
    else
      report(
        path,
        process.platform === 'win32' ? await checkComPort(path) : checkPort(path, host),
        'serialport',
      );
  }
  for (const candidate of candidates) {
    const name = portOf(candidate);
    if (candidate.identified || location.kind !== 'search') {
      report(name, checkCandidate(candidate, host), usesUsb(candidate) ? 'usb' : 'serialport');
    } else {
      const message = `${name} has a generator's USB ids but not its strings, so it is left alone`;
      const fix = `If it is yours, add "-d ${name}" to each command, this one too.`;
      findings.push(finding('warning', message, isOtherProduct(candidate) ? undefined : fix));
    }
  }
  if (location.kind === 'search' && !candidates.some(({ identified }) => identified)) {
    const [unasked] = unaskedPorts(candidates);
    const fix =
      'Plug it in, without a hub, and try another cable. In a VM, container or WSL, pass it through.';
    findings.push(
      unasked === undefined
        ? finding('problem', 'no TectroLabs generator is on the USB bus', fix)
        : finding(
            'problem',
            "no generator names itself, but a TL can have FTDI's stock strings",
            `getrnd info -d ${unasked}`,
          ),
    );
    const offer = offerOfHwrng();
    if (offer) findings.push(finding('ok', offer));
  }
  return { usable, findings };
}

function candidatesAt(location: Location): Candidate[] {
  if (location.kind === 'search') return location.candidates;
  if (location.kind === 'candidate') return [location.candidate];
  if (location.kind !== 'usb') return [];
  // Direct USB does without the serial port, and detaches its driver.
  const { driver } = location.candidate;
  return [
    {
      ...location.candidate,
      link: 'bulk',
      port: undefined,
      driver: driver === 'ftdi_sio' ? undefined : driver,
    },
  ];
}
