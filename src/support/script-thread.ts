import { Worker } from 'node:worker_threads';

/** The bytes that one worker thread needs, mostly as address space. */
export const THREAD_MEMORY = 120e6;

/** Starts a worker thread for one of the scripts that the build embeds. */
export function scriptThread(source: string, workerData?: unknown): Worker {
  return new Worker(source, {
    workerData,
    eval: true,
    execArgv: [],
    // Without this, Node opens our stdout, which makes a pipe non-blocking for every process that shares it.
    stdout: true,
    // libuv may close a terminal's descriptor itself, so Node's clean-up could close a reused number.
    trackUnmanagedFds: false,
    resourceLimits: { codeRangeSizeMb: 16 },
  });
}
