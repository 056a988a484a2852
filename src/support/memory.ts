import { GetrndError } from './errors.js';
import { formatSize } from './sizes.js';
import { readText, unlessSystemError } from './system-files.js';

/** Bytes kept free for Node's own allocations, whose failure is fatal. */
const HEADROOM = 100e6;

/** Returns whether `bytes` more fit under the memory limits that the system reports. */
export function hasRoomFor(bytes: number): boolean {
  const limits = readText('/proc/self/limits') ?? '';
  const status = readText('/proc/self/status') ?? '';
  const left = (limit: string, used: string): number => {
    const most = new RegExp(`^Max ${limit} +(\\d+)`, 'm').exec(limits)?.[1] ?? Infinity;
    const usedKiB = new RegExp(`^${used}:\\s+(\\d+)`, 'm').exec(status)?.[1] ?? 0;
    return Number(most) - 1024 * Number(usedKiB);
  };
  const resident = unlessSystemError(() => process.memoryUsage.rss()) ?? 0; // Fails without /proc.
  const inControlGroup = (process.constrainedMemory() || Infinity) - resident;
  const inProcess = Math.min(left('address space', 'VmSize'), left('data size', 'VmData'));
  return bytes + HEADROOM <= Math.min(inProcess, inControlGroup);
}

/** Throws an allocation error up front, because the real allocation could get the process killed. */
export function requireRoomFor(bytes: number): void {
  if (!hasRoomFor(bytes)) throw new RangeError('Array buffer allocation failed');
}

/** Runs `job`, and turns running out of memory into an error that says how much it needs. */
export async function withinMemory<T>(
  what: string,
  bytes: number,
  hint: string,
  job: () => Promise<T>,
): Promise<T> {
  try {
    return await job();
  } catch (cause) {
    if (!isOutOfMemory(cause)) throw cause;
    const message = `there is not enough memory to ${what}: that takes up to ${formatSize(bytes)}`;
    throw new GetrndError('usage', message, hint, { cause });
  }
}

function isOutOfMemory(error: unknown): boolean {
  const { code, message } = error as NodeJS.ErrnoException;
  return (
    /^ERR_WORKER_(OUT_OF_MEMORY|INIT_FAILED)$/.test(code ?? '') ||
    /allocation failed|Memory\.grow/i.test(message)
  );
}
