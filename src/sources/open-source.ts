import { findCandidates } from '../discovery/find.js';
import { candidateAt, type Location } from '../discovery/locate.js';
import { connectAt, type SelectOptions } from '../discovery/select.js';
import { DeviceSource } from './device-source.js';
import type { ServerOptions } from './server/server-source.js';
import type { ReplySource } from './source.js';

export type SourceOptions = SelectOptions & ServerOptions;

export async function openSource(location: Location, options: SourceOptions): Promise<ReplySource> {
  if (location.kind === 'server') {
    return (await import('./server/server-source.js')).openServer(location.url, options);
  }
  const connection = await connectAt(location, options);
  if (!connection.emulated) return new DeviceSource(connection, 'false');
  const { kind, name } = connection.transport;
  const isOnUsb = kind !== 'emulator' && candidateAt(name, await findCandidates().catch(() => []));
  return new DeviceSource(connection, isOnUsb ? 'usb' : 'true');
}
