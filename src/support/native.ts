import { GetrndError, messageOf } from './errors.js';

type Koffi = (typeof import('koffi'))['default'];

// Loaded on first use, so that a broken native module costs only the links that need it.
async function load<T>(name: string, loading: Promise<T>): Promise<T> {
  try {
    return await loading;
  } catch (cause) {
    const message = `the native module "${name}" did not load: ${messageOf(cause).split('\n')[0]}`;
    throw new GetrndError('native-module', message, 'Install getrnd again on this machine.', {
      cause,
    });
  }
}

export async function loadSerialPort(): Promise<typeof import('serialport').SerialPort> {
  return (await load('serialport', import('serialport'))).SerialPort;
}

/** An optional dependency, for the two system calls that Node lacks. */
export async function loadLibc(): Promise<{ koffi: Koffi; libc: ReturnType<Koffi['load']> }> {
  const koffi = (await load('koffi', import('koffi'))).default;
  return { koffi, libc: koffi.load(null) };
}

export async function loadUsb(): Promise<typeof import('usb').usb> {
  return (await load('usb', import('usb'))).usb;
}
