import type { Pool } from '../core/index.js';

/** Enough for the predictors to see a fault, and for the bytes that the gate holds back. */
const FRESH_BYTES = 64_000;
/** A pipe's old bytes cannot be flushed. They wait in our buffer, the kernel's and the writer's. */
const PIPE_BACKLOG_BYTES = 512_000;

/** Has fresh bytes of each device tested at every interval, so that an idle server sees a fault. */
export function checkRegularly(pool: Pool, intervalSeconds: number, signal: AbortSignal): void {
  const checkAll = (): void => {
    for (const connection of pool.connections) {
      const backlog = connection.source.info.transport === 'pipe' ? PIPE_BACKLOG_BYTES : 0;
      pool.check(connection, backlog + FRESH_BYTES);
    }
  };
  const timer = setInterval(checkAll, 1000 * intervalSeconds);
  signal.addEventListener('abort', () => clearInterval(timer));
}
