import { GetrndError } from './errors.js';
import { formatSize } from './sizes.js';
import { processLimit, readText, unlessSystemError } from './system-files.js';

/** Bytes kept free for Node's own allocations, whose failure is fatal. */
const HEADROOM = 100e6;
/** The data size, as measured, for the stacks of the threads that read files and the smallest tables. */
const LEAST_DATA = 85e6;
/** glibc maps 64 MiB for each of V8's four threads, at a moment that varies from run to run. */
const THREAD_ARENAS = 4 * 2 ** 26;

interface Limit {
  name: string;
  most: number;
  used: number;
}

const roomUnder = ({ most, used }: Limit): number => most - used;

function limitsOfProcess(): [Limit, Limit] {
  const status = readText('/proc/self/status') ?? '';
  const limit = (kind: 'address space' | 'data size', flag: string, field: string): Limit => ({
    name: `${kind} (ulimit ${flag})`,
    most: processLimit(kind),
    used: 1024 * Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(status)?.[1] ?? 0),
  });
  return [limit('address space', '-v', 'VmSize'), limit('data size', '-d', 'VmData')];
}

function tightestLimit(): Limit {
  const ofControlGroup = {
    name: 'memory (of the container or service)',
    most: process.constrainedMemory() || Infinity,
    used: unlessSystemError(() => process.memoryUsage.rss()) ?? 0, // Fails without /proc.
  };
  return [...limitsOfProcess(), ofControlGroup].reduce((a, b) =>
    roomUnder(b) < roomUnder(a) ? b : a,
  );
}

/** Returns whether `bytes` more fit under the memory limits that the system reports. */
export function hasRoomFor(bytes: number): boolean {
  return bytes + HEADROOM <= roomUnder(tightestLimit());
}

/** Returns the error for too little memory. It names a limit that has no room for `bytes`. */
export function memoryError(
  what: string,
  bytes = 0,
  hint = 'Raise the limit.',
  cause?: unknown,
): GetrndError {
  const { name, most } = tightestLimit();
  const need = bytes > 0 ? `: that takes up to ${formatSize(bytes)}` : '';
  const limit = hasRoomFor(bytes) ? '' : `The limit on ${name} is ${formatSize(most)}. `;
  const message = `there is not enough memory to ${what}${need}`;
  return new GetrndError('usage', message, limit + hint, { cause });
}

/** Throws if `ulimit` leaves no room for the threads that read files: Node would abort without a word. */
export function requireRoomToRead(): void {
  const [addressSpace, dataSize] = limitsOfProcess();
  if (roomUnder(addressSpace) < HEADROOM || roomUnder(dataSize) < LEAST_DATA)
    throw memoryError('read the input');
}

/** Throws if `ulimit -v` is so low that Node could abort while it loads a large command's code. */
export function requireRoomToLoad(): void {
  const [addressSpace] = limitsOfProcess();
  if (roomUnder(addressSpace) < THREAD_ARENAS + HEADROOM) throw memoryError('start', THREAD_ARENAS);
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
    throw memoryError(what, bytes, hint, cause);
  }
}

export function isOutOfMemory(error: unknown): boolean {
  const { code, message } = (error ?? {}) as NodeJS.ErrnoException;
  return (
    /^ERR_WORKER_(OUT_OF_MEMORY|INIT_FAILED)$/.test(code ?? '') ||
    /allocation failed|Memory\.grow/i.test(message)
  );
}
