import { GetrndError, usageError } from '../../support/errors.js';
import { USB_GENERATORS } from '../../devices/streams/generators.js';
import { LINKS } from '../../discovery/candidate.js';
import { findCandidates } from '../../discovery/find.js';
import { candidateAt, LIST_HINT, locate } from '../../discovery/locate.js';
import { Host } from './host.js';

/** The file must sort before systemd's rule 73, which turns the `uaccess` tag into access. */
const RULES_FILE = '/etc/udev/rules.d/70-getrnd.rules';

/** A TL's product id is not known for certain. */
const ANY_FTDI = '0403:*';

export const INSTALL_RULES =
  `getrnd doctor --udev-rules | sudo tee ${RULES_FILE} && ` +
  'sudo udevadm control --reload && sudo udevadm trigger';

/**
 * Returns rules that give a group and the local seat access. `usbSerial` adds one FTDI chip.
 * @example console.log(udevRules({ group: 'plugdev' }));
 */
export function udevRules({
  group = serialGroup(),
  usbSerial,
}: { group?: string; usbSerial?: string } = {}): string {
  if (!/^[a-z_][\w-]*$/i.test(group)) throw usageError(`"${group}" is not a group name`);
  // udev drops a rule whose group is missing or is no system group, so the group gets a rule of its own.
  const grants = [`GROUP="${group}"`, 'MODE="0660", TAG+="uaccess", ENV{ID_MM_DEVICE_IGNORE}="1"'];
  const rules = (ids: string, ...more: string[]): string[] => {
    const [vendor, product] = ids.split(':');
    const match = [`idVendor}=="${vendor}"`, `idProduct}=="${product}"`, ...more];
    const all = (key: string): string => match.map((part) => `${key}{${part}`).join(', ');
    const usb = grants.map((grant) => `SUBSYSTEM=="usb", ${all('ATTR')}, ${grant}`);
    const generator = USB_GENERATORS.find(({ usb }) => usb?.[ids]);
    const subsystem = generator?.kernelModule ? 'usbmisc' : 'tty';
    const node = grants.map((grant) => `SUBSYSTEM=="${subsystem}", ${all('ATTRS')}, ${grant}`);
    if (generator) return node;
    return LINKS[ids] === 'bulk' ? usb : [...usb, ...node];
  };
  const swiftRngIds = Object.keys(LINKS).filter((ids) => LINKS[ids] !== 'ftdi');
  // A quote or a wildcard from a device must not become part of a rule.
  const serial = usbSerial?.replace(/[^\w .:-]/g, '?');
  const tlStrings = [
    'manufacturer}=="*[Tt]ectro[Ll]abs*"',
    'product}=="*[Tt]ectro[Ll]abs*|TL[12]00*|* TL[12]00*"',
  ];
  return [
    `# Hardware random number generators, for the group ${group} and the local seat. Save as ${RULES_FILE}`,
    '',
    '# SwiftRNG',
    ...swiftRngIds.flatMap((ids) => rules(ids)),
    '',
    '# TL100 and TL200. Other FTDI adapters have the same ids, so a string must match too.',
    '# For a TL with other strings, add "-d PORT" to the command that printed this.',
    ...tlStrings.flatMap((text) => rules(ANY_FTDI, text)),
    ...(serial === undefined
      ? []
      : [
          '',
          `# This unit, by its USB serial number. Select it with "-d ${serial}".`,
          ...rules(ANY_FTDI, `serial}=="${serial}"`),
        ]),
    ...USB_GENERATORS.flatMap(({ model, usb = {} }) => [
      '',
      `# ${model}`,
      ...Object.keys(usb).flatMap((ids) => rules(ids)),
    ]),
    '',
  ].join('\n');
}

/** Returns the USB serial number for a rule of this device's own, or undefined if it needs none. */
export async function usbSerialAt(selector: string): Promise<string | undefined> {
  const location = await locate(selector);
  if (['emulator', 'server', 'stream'].includes(location.kind)) return undefined;
  const candidate =
    'candidate' in location ? location.candidate : candidateAt(selector, await findCandidates());
  if (candidate === undefined)
    throw new GetrndError('no-device', `${selector} is not a generator's port on USB`, LIST_HINT);
  if (candidate.link !== 'ftdi') return undefined;
  if (candidate.usbSerial || candidate.identified) return candidate.usbSerial || undefined;
  const message = `${selector} has no USB serial number, so no rule can tell it from other adapters`;
  throw new GetrndError('unsupported', message, 'Join the group that owns the port instead.');
}

/** Returns the group that owns serial ports: dialout on Debian and Fedora, uucp on Arch. */
function serialGroup(): string {
  const names = new Host().groups().map(({ name }) => name);
  return !names.includes('dialout') && names.includes('uucp') ? 'uucp' : 'dialout';
}
