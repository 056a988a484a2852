/** Stops waiting for `work` when `signal` aborts. The work itself goes on. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return work;
  return new Promise<T>((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort, { once: true });
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Resolves after `ms`, or at once when `signal` aborts. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, signal.aborted ? 0 : ms);
    signal.addEventListener('abort', end);
  });
}

/** Resolves once the event loop has polled for I/O again. One `setImmediate` may fire before that. */
export function afterReadyIo(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

/** Throws if `signal` has aborted. It lets the event loop turn first, or no Ctrl-C would get through. */
export async function noticeAbort(signal: AbortSignal | undefined): Promise<void> {
  await afterReadyIo();
  signal?.throwIfAborted();
}

const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Adds an abort listener in constant time, unlike `addEventListener`. Returns its remover. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const set = listeners.get(signal) ?? new Set();
  listeners.set(signal, set);
  if (set.size === 0) signal.addEventListener('abort', callListeners);
  set.add(listener);
  return () => {
    set.delete(listener);
    if (set.size === 0) signal.removeEventListener('abort', callListeners);
  };
}

function callListeners(this: AbortSignal): void {
  for (const listener of listeners.get(this)!) listener();
}
