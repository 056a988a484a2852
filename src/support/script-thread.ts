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

let endingThreads = 0;

/**
 * Ends a worker thread. Node 20 aborts the whole process if V8's background compiler schedules a
 * garbage collection for a thread that is ending, so such tasks are turned off meanwhile.
 */
export async function endThread(worker: Worker): Promise<void> {
  if (!process.version.startsWith('v20.')) return void (await worker.terminate());
  const { setFlagsFromString } = await import('node:v8');
  endingThreads++;
  setFlagsFromString('--no-incremental-marking-task');
  await worker.terminate();
  endingThreads--;
  if (endingThreads === 0) setFlagsFromString('--incremental-marking-task');
}
