import version from '#built/version';
import { titleOf, type DeviceInfo } from '../../entropy/device-info.js';
import type { SourceName } from '../../entropy/sources.js';

/** The version, time and devices behind a result, for the user's records. */
export interface About {
  version: string;
  time: string;
  devices: Pick<DeviceInfo, 'model' | 'version' | 'serial' | 'emulated'>[];
  /** Of the judged bytes, after decoding, or of the file that was shuffled. */
  sha256?: string | undefined;
  /** The device's output that was read. */
  source?: SourceName;
  /** The conditioners that the bytes went through, a server's too, joined by `+`. */
  conditioner?: string;
}

export function aboutOf(
  infos: DeviceInfo[],
  bytes: Pick<About, 'sha256' | 'source' | 'conditioner'>,
): About {
  const devices = infos.map(({ model, version, serial, emulated }) => ({
    model,
    version,
    serial,
    emulated,
  }));
  return { version, time: new Date().toISOString(), devices, ...bytes };
}

export function describeAbout({
  version,
  time,
  devices,
  sha256,
  source,
  conditioner,
}: About): string[] {
  return [
    `Judged by getrnd ${version} at ${time}.`,
    ...devices.map(
      (device) => `Device: ${titleOf(device)}, version ${device.version || 'unknown'}.`,
    ),
    ...(source ? [`Source ${source}, conditioner ${conditioner}.`] : []),
    ...(sha256 ? [`SHA-256 of the judged bytes: ${sha256}`] : []),
  ];
}
