import version from '#built/version';
import { titleOf, type DeviceInfo } from '../../entropy/device-info.js';

/** Which getrnd judged what, when, and from which devices, so that a result can be filed. */
export interface About {
  version: string;
  time: string;
  devices: Pick<DeviceInfo, 'model' | 'version' | 'serial' | 'emulated'>[];
  /** Of the judged bytes, after decoding. */
  sha256?: string | undefined;
}

export function aboutOf(infos: DeviceInfo[], sha256?: string): About {
  const devices = infos.map(({ model, version, serial, emulated }) => ({
    model,
    version,
    serial,
    emulated,
  }));
  return { version, time: new Date().toISOString(), devices, sha256 };
}

export function describeAbout({ version, time, devices, sha256 }: About): string[] {
  return [
    `Judged by getrnd ${version} at ${time}.`,
    ...devices.map(
      (device) => `Device: ${titleOf(device)}, version ${device.version || 'unknown'}.`,
    ),
    ...(sha256 ? [`SHA-256 of the judged bytes: ${sha256}`] : []),
  ];
}
