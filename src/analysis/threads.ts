import workerSource from '#built/worker';
import { endThread, scriptThread } from '../support/script-thread.js';
import type { Jobs } from './worker.js';

/** Runs the jobs of worker.ts in turn, which keeps the caller's thread free for signals and progress. */
export class Thread {
  readonly #worker = scriptThread(workerSource);
  readonly #waiting: { resolve: (result: never) => void; reject: (error: unknown) => void }[] = [];
  readonly #onAbort = (): void => this.#fail(this.signal?.reason);
  #failure: { error: unknown } | undefined;

  constructor(private readonly signal?: AbortSignal) {
    this.#worker.on('message', (result: unknown) =>
      this.#waiting.shift()?.resolve(result as never),
    );
    this.#worker.on('error', (error) => this.#fail(error));
    signal?.addEventListener('abort', this.#onAbort);
  }

  /** The number of unfinished jobs. */
  get load(): number {
    return this.#waiting.length;
  }

  async run<Job extends keyof Jobs>(
    job: Job,
    ...args: Parameters<Jobs[Job]>
  ): Promise<ReturnType<Jobs[Job]>> {
    this.signal?.throwIfAborted();
    if (this.#failure) throw this.#failure.error;
    this.#worker.postMessage({ job, args });
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  async end(): Promise<void> {
    this.signal?.removeEventListener('abort', this.#onAbort);
    await endThread(this.#worker);
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    for (const { reject } of this.#waiting.splice(0)) reject(error);
  }
}
