import { GetrndError } from '../../support/errors.js';
import { LINKS } from '../../discovery/candidate.js';
import { Host } from './host.js';

/** Below 73, where systemd turns the `uaccess` tag into access for the seat. */
const RULES_FILE = '/etc/udev/rules.d/70-getrnd.rules';

export const INSTALL_RULES =
  `getrnd doctor --udev-rules | sudo tee ${RULES_FILE} && ` +
  'sudo udevadm control --reload && sudo udevadm trigger';

/** Rules that give the generators to a group and to the local seat. */
export function udevRules({ group = serialGroup() }: { group?: string } = {}): string {
  if (!/^[a-z_][\w-]*$/i.test(group))
    throw new GetrndError('usage', `"${group}" is not a group name`);
  const grant = `GROUP="${group}", MODE="0660", TAG+="uaccess", ENV{ID_MM_DEVICE_IGNORE}="1"`;
  const rules = (ids: string, ...more: string[]): string[] => {
    const [vendor, product] = ids.split(':');
    const match = [`idVendor}=="${vendor}"`, `idProduct}=="${product}"`, ...more];
    const all = (key: string): string => match.map((part) => `${key}{${part}`).join(', ');
    const usb = `SUBSYSTEM=="usb", ${all('ATTR')}, ${grant}`;
    return LINKS[ids] === 'bulk' ? [usb] : [usb, `SUBSYSTEM=="tty", ${all('ATTRS')}, ${grant}`];
  };
  const idsOf = (ftdi: boolean): string[] =>
    Object.keys(LINKS).filter((ids) => (LINKS[ids] === 'ftdi') === ftdi);
  const tlStrings = [
    'manufacturer}=="*[Tt]ectro[Ll]abs*"',
    'product}=="*[Tt]ectro[Ll]abs*|TL[12]00*|* TL[12]00*"',
  ];
  return [
    `# TectroLabs generators, for the group ${group} and the local seat. Save as ${RULES_FILE}`,
    '',
    '# SwiftRNG',
    ...idsOf(false).flatMap((ids) => rules(ids)),
    '',
    '# TL100 and TL200. Other FTDI adapters have the same ids, so a string must match too.',
    '# For a TL with other strings, copy two of these and match its serial attribute instead.',
    ...idsOf(true).flatMap((ids) => tlStrings.flatMap((text) => rules(ids, text))),
    '',
  ].join('\n');
}

/** Debian and Fedora call it dialout, Arch uucp. */
function serialGroup(): string {
  const names = new Host().groups().map(({ name }) => name);
  return !names.includes('dialout') && names.includes('uucp') ? 'uucp' : 'dialout';
}
