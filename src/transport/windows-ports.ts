import { loadKernel32, loadSerialBinding } from '../support/native.js';

/** Normalises a spelling such as `com12:` or `\\.\COM12` to `COM12`. */
export function comPortName(text: string): string | undefined {
  return /^(?:[\\/]{2}[.?][\\/])?(COM\d+):?$/i.exec(text)?.[1]!.toUpperCase();
}

/** Looks for a port without opening it. Without koffi, it sees only ports that a driver lists. */
export async function comPortExists(name: string): Promise<boolean> {
  const kernel32 = await loadKernel32();
  if (kernel32 === undefined) {
    const ports = await (await loadSerialBinding()).list();
    return ports.some(({ path }) => path.toUpperCase() === name.toUpperCase());
  }
  const query = kernel32.func('uint32 __stdcall QueryDosDeviceW(str16, void *, uint32)');
  return query(name, Buffer.alloc(2048), 1024) !== 0;
}

/** Asks the driver for a receive queue of `bytes`, and returns whether it agreed. */
export async function enlargeInputQueue(
  { fd }: { fd: number | null },
  bytes: number,
): Promise<boolean> {
  const setUp = (await loadKernel32())?.func('int __stdcall SetupComm(intptr_t, uint32, uint32)');
  return setUp !== undefined && fd !== null && setUp(fd, bytes, 4096) !== 0;
}
