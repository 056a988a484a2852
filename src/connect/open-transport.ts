import { portOf, type Location } from '../discovery/locate.js';
import { needsDeviceError } from '../sources/reply-source.js';
import { GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { openSerialPort } from '../transport/serial-port.js';
import type { Transport } from '../transport/transport.js';
import { openUsb } from '../transport/usb-open.js';

/** Opens the link, and sends nothing on it. This is the one place that opens an emulator. */
export async function openTransport(
  location: Exclude<Location, { kind: 'search' | 'stream' }>,
  { baud, notify }: { baud?: number; notify: Notify },
): Promise<Transport> {
  if (location.kind === 'emulator') {
    return (await import('../emulator/in-process.js')).openEmulator(location.selector, notify);
  }
  if (location.kind === 'server') throw needsDeviceError();
  if (location.kind === 'port') return openSerialPort(location.path, baud);
  const { candidate } = location;
  if (location.kind === 'candidate' && candidate.port !== undefined) {
    return openSerialPort(candidate.port, baud);
  }
  if (candidate.link !== 'cdc')
    return openUsb(candidate, baud === undefined ? undefined : { baud });
  const message = `${portOf(candidate)} has no serial port`;
  throw new GetrndError('no-device', message, 'Run "getrnd doctor".');
}
