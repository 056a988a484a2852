import { GetrndError } from './errors.js';
import { formatSize } from './sizes.js';
import { readText, unlessSystemError } from './system-files.js';

/** For what the runtime itself allocates. It cannot survive running out. */
const HEADROOM = 100e6;

/** Whether so many more bytes fit under this process's limits, as far as the system tells them. */
export function hasRoomFor(bytes: number): boolean {
  const limits = readText('/proc/self/limits') ?? '';
  const status = readText('/proc/self/status') ?? '';
  const left = (limit: string, used: string): number => {
    const most = new RegExp(`^Max ${limit} +(\\d+)`, 'm').exec(limits)?.[1] ?? Infinity;
    const usedKiB = new RegExp(`^${used}:\\s+(\\d+)`, 'm').exec(status)?.[1] ?? 0;
    return Number(most) - 1024 * Number(usedKiB);
  };
  const resident = unlessSystemError(() => process.memoryUsage.rss()) ?? 0; // It needs /proc on Linux.
  const inControlGroup = (process.constrainedMemory() || Infinity) - resident;
  const inProcess = Math.min(left('address space', 'VmSize'), left('data size', 'VmData'));
  return bytes + HEADROOM <= Math.min(inProcess, inControlGroup);
}

/** Throws as a failed allocation does, where that allocation could instead get the process killed. */
export function requireRoomFor(bytes: number): void {
  if (!hasRoomFor(bytes)) throw new RangeError('Array buffer allocation failed');
}

/** Runs a job, and explains it if memory runs out. */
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
