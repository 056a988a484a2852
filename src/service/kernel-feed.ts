import { closeSync, openSync, writeSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import type { Keys } from '../core/index.js';
import { pause } from '../support/abortable.js';
import { GetrndError, hasCode, reasonOf } from '../support/errors.js';
import { loadLibc } from '../support/native.js';
import type { Notify } from '../support/notice.js';
import { wipe } from '../support/wipe.js';

/** Twice the size of the kernel's pool. */
const FEED_BYTES = 64;
const POOL = '/dev/random';

export interface Feed {
  at: string;
  bytes: number;
  credited: boolean;
  /** Whether the kernel reseeded its generator at once, and not at its next scheduled reseed. */
  reseeded: boolean;
}

/** Returns RNDADDENTROPY and RNDRESEEDCRNG. PowerPC and MIPS put an ioctl's direction in other bits. */
export function ioctlNumbers(arch: string): { addEntropy: number; reseed: number } {
  if (/^(x64|ia32|arm|arm64|riscv64|s390x?|loong64)$/.test(arch))
    return { addEntropy: 0x40085203, reseed: 0x5207 };
  if (/^(ppc|ppc64|mips|mipsel)$/.test(arch)) return { addEntropy: 0x80085203, reseed: 0x20005207 };
  throw new GetrndError(
    'unsupported',
    `the kernel cannot be fed on ${arch}, whose ioctl numbers getrnd does not know`,
  );
}

export function checkCanFeed(): void {
  if (process.platform !== 'linux')
    throw new GetrndError('unsupported', 'only the Linux kernel can be fed');
  ioctlNumbers(process.arch);
}

/** Feeds at once and then on a timer: current kernels no longer wake a writer when they want more. */
export async function feedKernel(
  makeKey: Keys['make'],
  {
    intervalSeconds,
    signal,
    notify,
    onFeed,
  }: { intervalSeconds: number; signal: AbortSignal; notify: Notify; onFeed: (feed: Feed) => void },
): Promise<void> {
  const ioctl = await loadIoctl();
  let lastProblem: string | undefined;
  while (!signal.aborted) {
    // A feed is so small that one buffered reply would last for hours, with the device untested.
    // The system's generator is the kernel's own, so its bytes would add nothing.
    const { bytes } = await makeKey(FEED_BYTES, { isFresh: true, mixSystem: false, signal });
    const { problem, ...outcome } = addToPool(bytes, ioctl);
    wipe(bytes);
    if (problem !== undefined && problem !== lastProblem)
      notify({ kind: 'warning', message: problem });
    lastProblem = problem;
    onFeed({ at: new Date().toISOString(), bytes: bytes.length, ...outcome });
    await pause(1000 * intervalSeconds, signal);
  }
}

/** Returns undefined on success, and otherwise the reason for the failure. */
type Ioctl = (fd: number, request: number, argument: Uint8Array | null) => string | undefined;

async function loadIoctl(): Promise<Ioctl> {
  try {
    const { koffi, libc } = await loadLibc();
    const ioctl = libc.func('int ioctl(int, unsigned long, ...)') as (...args: unknown[]) => number;
    return (fd, request, argument) => {
      if (ioctl(fd, request, 'void *', argument) === 0) return undefined;
      const errno = koffi.errno();
      const [name, text] = getSystemErrorMap().get(-errno) ?? [`errno ${errno}`, 'an error'];
      return `${text} (${name})${name === 'EPERM' ? '; that needs root or CAP_SYS_ADMIN' : ''}`;
    };
  } catch (error) {
    if (!hasCode(error, 'native-module')) throw error;
    return () => error.message;
  }
}

function addToPool(
  bytes: Uint8Array,
  ioctl: Ioctl,
): Pick<Feed, 'credited' | 'reseeded'> & { problem?: string } {
  const { addEntropy, reseed } = ioctlNumbers(process.arch);
  let fd: number | undefined;
  try {
    fd = openSync(POOL, 'r+');
    // struct rand_pool_info: the bits to credit, the length, the bytes.
    const sizes = new Uint8Array(Int32Array.of(8 * bytes.length, bytes.length).buffer);
    const info = Buffer.concat([sizes, bytes]);
    const refusal = ioctl(fd, addEntropy, info);
    wipe(info);
    if (refusal !== undefined) {
      writeSync(fd, bytes);
      const problem = `the bytes are mixed into the kernel's pool, but not credited: ${refusal}`;
      return { credited: false, reseeded: false, problem };
    }
    const failure = ioctl(fd, reseed, null);
    const problem =
      failure && `the bytes are credited, but wait for the kernel's next reseed: ${failure}`;
    return { credited: true, reseeded: failure === undefined, problem };
  } catch (cause) {
    throw new GetrndError('output', `cannot write ${POOL}: ${reasonOf(cause)}`, undefined, {
      cause,
    });
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
