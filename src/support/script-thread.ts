import { Worker } from 'node:worker_threads';

/** In bytes, and mostly address space. */
export const THREAD_MEMORY = 120e6;

/** A thread for one of the scripts that the build embeds. */
export function scriptThread(source: string, workerData?: unknown): Worker {
  return new Worker(source, {
    workerData,
    eval: true,
    execArgv: [],
    // Else Node opens our stdout for it, which makes a pipe non-blocking for all who share it.
    stdout: true,
    // libuv may close a terminal's descriptor itself, and its number may be another file's by the end.
    trackUnmanagedFds: false,
    resourceLimits: { codeRangeSizeMb: 16 },
  });
}
