import { GetrndError } from './errors.js';

type Koffi = (typeof import('koffi'))['default'];

const NOT_INSTALLED =
  /^Cannot find (native binding|module|package|the native Koffi)|^No native build was found/;
const MISSING_LIBRARY =
  /([\w.+-]+\.so[.\d]*): cannot open shared|(GLIBC\w*_[\d.]+)' not found|Library not loaded: (\S+)/;

// Native modules load on first use, so that a broken one affects only the devices that need it.
async function load<T>(name: string, loading: Promise<T>): Promise<T> {
  try {
    return await loading;
  } catch (cause) {
    const [reason, hint] = explain(cause);
    const message = `the native module "${name}" did not load: ${reason}`;
    throw new GetrndError('native-module', message, hint, { cause });
  }
}

/** Finds the real reason in a loader's chain of causes. Its top message rarely has it. */
function explain(error: unknown): [reason: string, hint: string | undefined] {
  // The executable's loader throws a `GetrndError`, which already has a reason and a hint.
  if (error instanceof GetrndError) return [error.message, error.hint];
  const reasons: string[] = [];
  for (let link = error; link instanceof Error; link = link.cause)
    reasons.push(link.message.split('\n')[0]!);
  const reason = reasons.find((text) => !NOT_INSTALLED.test(text));
  if (reason === undefined) {
    const system = `${process.platform} ${process.arch}`;
    const hint = `Install getrnd again on this machine, with "npm install --include=optional". If that does not help, the module has none for ${system}.`;
    return [`its binary for ${system} is not installed`, hint];
  }
  const library = MISSING_LIBRARY.exec(reason)?.slice(1).find(Boolean);
  if (library !== undefined)
    return [reason, `It needs ${library}: install or update the system package that has it.`];
  if (/specified module could not be found|Module not found/i.test(reason))
    return [reason, 'A DLL that it needs is missing. It takes Windows 10 or later.'];
  return [reason, 'Install getrnd again on this machine, with the Node that runs it.'];
}

export async function loadSerialBinding(): Promise<typeof import('serialport').SerialPort.binding> {
  return (await load('serialport', import('serialport'))).SerialPort.binding;
}

/** Loads libc through the optional koffi, for the system calls that Node lacks. */
export async function loadLibc(): Promise<{ koffi: Koffi; libc: ReturnType<Koffi['load']> }> {
  const koffi = (await load('koffi', import('koffi'))).default;
  return { koffi, libc: koffi.load(null) };
}

/** Returns undefined outside Windows, or without koffi. */
export async function loadKernel32(): Promise<ReturnType<Koffi['load']> | undefined> {
  if (process.platform !== 'win32') return undefined;
  return import('koffi')
    .then(({ default: koffi }) => koffi.load('kernel32.dll'))
    .catch(() => undefined);
}

export async function loadUsb(): Promise<typeof import('usb').usb> {
  return (await load('usb', import('usb'))).usb;
}
