import type { AnyConnection } from '../discovery/connect-candidate.js';
import { findCandidates } from '../discovery/find.js';
import { candidateAt, type Location } from '../discovery/locate.js';
import { connectAt, type SelectOptions } from '../discovery/select.js';
import { DeviceSource } from './device-source.js';
import type { ServerOptions } from './server/server-source.js';
import type { Emulation, ReplySource } from './source.js';
import { StreamSource } from './stream-source.js';

export type SourceOptions = SelectOptions & ServerOptions & { wait?: boolean };

export async function openSource(location: Location, options: SourceOptions): Promise<ReplySource> {
  if (location.kind === 'server') {
    return (await import('./server/server-source.js')).openServer(location.url, options);
  }
  const connection = await connectAt(location, options);
  const emulation = await emulationOf(connection);
  if (!('generator' in connection)) return new DeviceSource(connection, emulation);
  return new StreamSource(connection, emulation, options.notify, options.wait);
}

async function emulationOf({
  emulated,
  transport: { kind, name },
}: AnyConnection): Promise<Emulation> {
  if (!emulated) return 'false';
  const isOnUsb = kind !== 'emulator' && candidateAt(name, await findCandidates().catch(() => []));
  return isOnUsb ? 'usb' : 'true';
}
