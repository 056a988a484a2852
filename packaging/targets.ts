/** A system that an executable is built for. */
export interface Target {
  /** As Node's own archives name it. */
  name: string;
  /** The executable's name in release/. */
  file: string;
  /** Its native modules: a folder of serialport's prebuilds, and the suffixes of two packages. */
  serialport: string;
  usb: string;
  koffi: string;
  /** Debian's name for the architecture, where a package is built. */
  debian?: string;
}

const linux = (cpu: string, debian: string): Target => ({
  name: `linux-${cpu}`,
  file: `getrnd-linux-${cpu}`,
  serialport: `linux-${cpu}`,
  usb: `linux-${cpu}-gnu`,
  koffi: `linux-${cpu}`,
  debian,
});

/** Node's single executables do not support Intel Macs. */
const MAC_OS: Target = {
  name: 'darwin-arm64',
  file: 'getrnd-macos-arm64',
  serialport: 'darwin-x64+arm64',
  usb: 'darwin-arm64',
  koffi: 'darwin-arm64',
};

export const DEFAULT_TARGETS: Target[] = [
  linux('x64', 'amd64'),
  linux('arm64', 'arm64'),
  {
    name: 'win-x64',
    file: 'getrnd-win-x64.exe',
    serialport: 'win32-x64',
    usb: 'win32-x64-msvc',
    koffi: 'win32-x64',
  },
];

export const TARGETS: Target[] = [...DEFAULT_TARGETS, MAC_OS];

/** The name of this machine's own target. */
export const HOST = `${process.platform.replace('win32', 'win')}-${process.arch}`;
