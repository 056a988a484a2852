import { closeSync, openSync, writeSync } from 'node:fs';
import type { PoolRules } from '../pipeline/pool.js';
import { pause } from '../support/abortable.js';
import { GetrndError, hasCode, reasonOf } from '../support/errors.js';
import { loadLibc } from '../support/native.js';
import type { Notify } from '../support/notice.js';

/** Twice the kernel's pool. */
export const FEED_BYTES = 64;
const RNDADDENTROPY = 0x40085203;
const POOL = '/dev/random';

export interface Feed {
  at: string;
  bytes: number;
  credited: boolean;
}

export function checkCanFeed(): void {
  if (process.platform !== 'linux')
    throw new GetrndError('unsupported', 'only the Linux kernel can be fed');
}

/** Adds the refusal of an emulator, unless it has been plugged in as a USB device. */
export function forKernel(rules: PoolRules): PoolRules {
  return {
    ...rules,
    admit(source) {
      if (source.emulation !== 'true') return rules.admit?.(source);
      const message = `the kernel is never fed from an emulator, and ${source.info.port} is or runs on one`;
      throw new GetrndError('usage', message);
    },
  };
}

/** Feeds at once and then on a timer: current kernels no longer wake a writer when they want more. */
export async function feedKernel(
  /** `FEED_BYTES` of full entropy. */
  draw: () => Promise<Uint8Array>,
  {
    intervalSeconds,
    signal,
    notify,
    onFeed,
  }: { intervalSeconds: number; signal: AbortSignal; notify: Notify; onFeed: (feed: Feed) => void },
): Promise<void> {
  const credit = await loadCrediting();
  let toldOf: string | undefined;
  while (!signal.aborted) {
    const bytes = await draw();
    const refusal = addToPool(bytes, credit);
    if (refusal !== undefined && refusal !== toldOf) {
      notify({
        kind: 'warning',
        message: `the bytes are mixed into the kernel's pool, but not credited: ${refusal}`,
      });
    }
    toldOf = refusal;
    onFeed({ at: new Date().toISOString(), bytes: bytes.length, credited: refusal === undefined });
    await pause(1000 * intervalSeconds, signal);
  }
}

/** Returns why not, where it could not. */
type Credit = (fd: number, bytes: Uint8Array) => string | undefined;

async function loadCrediting(): Promise<Credit> {
  try {
    const { libc } = await loadLibc();
    const ioctl = libc.func('int ioctl(int, unsigned long, ...)') as (...args: unknown[]) => number;
    return (fd, bytes) => {
      // struct rand_pool_info: the bits to credit, the length, the bytes.
      const info = Buffer.concat([
        Buffer.from(Int32Array.of(8 * bytes.length, bytes.length).buffer),
        bytes,
      ]);
      return ioctl(fd, RNDADDENTROPY, 'void *', info) === 0
        ? undefined
        : 'that needs root or CAP_SYS_ADMIN';
    };
  } catch (error) {
    if (!hasCode(error, 'native-module')) throw error;
    return () => error.message;
  }
}

function addToPool(bytes: Uint8Array, credit: Credit): string | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(POOL, 'r+');
    const refusal = credit(fd, bytes);
    if (refusal !== undefined) writeSync(fd, bytes);
    return refusal;
  } catch (cause) {
    throw new GetrndError('output', `cannot write ${POOL}: ${reasonOf(cause)}`, undefined, {
      cause,
    });
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
