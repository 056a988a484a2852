import { win32 } from 'node:path';
import { usageError } from '../support/errors.js';

const DEVICE =
  /^(CON|CONIN\$|CONOUT\$|PRN|AUX|NUL|COM[1-9\xb9\xb2\xb3]|LPT[1-9\xb9\xb2\xb3]) *(\..*|:)?$/i;

/** Returns the device that Windows takes `path` for, if any. Throws for an illegal file name. */
export function windowsDeviceAt(path: string): 'null' | 'console' | undefined {
  const refuse = (problem: string): never => {
    throw usageError(`"${path}" ${problem}`, 'Choose another name.');
  };
  const name = /[^\\/]*$/.exec(path)![0];
  const [, device, extension] = DEVICE.exec(name) ?? [];
  const bare = extension === undefined || extension === ':' ? device?.toUpperCase() : undefined;
  if (bare === 'NUL') return 'null';
  if (bare === 'CON' || bare === 'CONOUT$') return 'console';
  if (device !== undefined) refuse(`is the name of a device on Windows, ${device.toUpperCase()}`);
  // eslint-disable-next-line no-control-regex -- Windows forbids them
  const forbidden = /[<>:"|?*\x00-\x1f]/.exec(
    path.slice(win32.parse(path).root.length).replace(/^[a-z]:/i, ''),
  );
  if (forbidden) refuse(`cannot be a file: Windows forbids ${forbidden[0]} in a name`);
  if (/[^.][. ]+$/.test(name))
    refuse('cannot be a file: Windows drops a dot or space that ends a name');
  return undefined;
}
